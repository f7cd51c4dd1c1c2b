#include "lib/mapping/loop_closing.h"

#include <algorithm>

#include "lib/mapping/place_finding.h"

namespace errand::mapping {
namespace {

constexpr double kNeighbourhood = 5;  // patches whose paths pass within this many metres may overlap
// One patch can be recognised when its place is in doubt by no more than this, in metres.
constexpr double kWidestSpread = 2;
constexpr double kWidestSwing = 0.8;
constexpr double kNarrowSpread = 0.35;
constexpr int kAttemptsPerPatch = 5;
constexpr int kLoopsPerPatch = 2;

// The wider the search, the likelier a look-alike, so the more is asked of a match.
bool convincing(const PatchMatch& match, bool wide) {
  return match.agreement.touching >= (wide ? 120 : 60) &&
         match.agreement.conflict_share() < (wide ? 0.15 : 0.25) && match.rival < (wide ? 0.85 : 0.95);
}

bool contradicts(const Agreement& agreement) {
  return agreement.conflicting >= 60 && agreement.conflict_share() > 0.35;
}

class LoopCloser {
 public:
  LoopCloser(const Survey& survey, const std::vector<Tie>& steps) : graph_(survey, steps) {}

  const PatchGraph& graph() const { return graph_; }
  size_t rejected() const { return rejected_; }

  void run(const Progress& progress) {
    const size_t count = graph_.patches().size();
    std::vector<size_t> unsettled;
    for (size_t patch = 0; patch < count; ++patch) {
      progress("closing loops", static_cast<double>(patch) / static_cast<double>(count));
      graph_.extend();
      const Outcome outcome = look_back_from(patch);
      if (outcome.lost || outcome.in_doubt) unsettled.push_back(patch);
      if (outcome.in_doubt) look_far_from(patch, kNarrowSpread * 3, Suspects::trusted);
      // Look-alikes abound, so starts and odometry are doubted only when the map shows them wrong.
      if (outcome.lost) look_far_from(patch, kNarrowSpread * 3, Suspects::doubted);
    }
    // Later loops may have told where these are.
    std::ranges::reverse(unsettled);
    for (const size_t patch : unsettled) look_back_from(patch);
    graph_.settle();
  }

 private:
  struct Outcome {
    bool in_doubt = false;  // it may be on ground that it is poorly tied to
    bool lost = false;      // it should be on known ground, and does not fit there
  };

  // The earlier patches that one patch is worth matching to, best first.
  std::vector<size_t> candidates(size_t patch, const std::vector<UncertainPose>& expected) const {
    std::vector<std::pair<double, size_t>> ranked;
    for (size_t earlier = 0; earlier < patch; ++earlier) {
      const Pose& pose = expected[earlier].pose;
      const double spread = position_spread(expected[earlier]);
      const double reach = kNeighbourhood + 2 * spread;
      if (spread > kWidestSpread || norm(pose.position()) > reach + 2 * kPatchLength) continue;
      if (graph_.follows(earlier, patch)) continue;
      const double gap = path_gap(graph_.patches()[earlier], graph_.patches()[patch], pose);
      // Near ones match best, and those that are poorly tied to this one teach the most.
      if (gap < reach) ranked.emplace_back((gap + 1) / spread, earlier);
    }
    std::ranges::sort(ranked);
    std::vector<size_t> best;
    for (const auto& entry : ranked) {
      if (best.size() < kAttemptsPerPatch) best.push_back(entry.second);
    }
    return best;
  }

  Outcome look_back_from(size_t patch) {
    std::vector<UncertainPose> expected = graph_.expectations(patch, Suspects::trusted);
    Outcome outcome;
    int closed = 0;
    for (const size_t earlier : candidates(patch, expected)) {
      const UncertainPose& guess = expected[earlier];
      const double spread = position_spread(guess);
      const Window window{3 * std::min(spread, kWidestSpread),
                          std::min(4 * std::sqrt(guess.covariance[2][2]), kWidestSwing), 0.1};
      const PatchMatch match =
          match_patches(graph_.patches()[earlier], graph_.patches()[patch], guess.pose, window);
      outcome.lost = outcome.lost || contradicts(match.agreement);
      if (!convincing(match, spread > kNarrowSpread) ||
          !graph_.accept({earlier, patch, match.pose, match.information, false}, Suspects::trusted)) {
        ++rejected_;
        continue;
      }
      expected = graph_.expectations(patch, Suspects::trusted);
      if (++closed == kLoopsPerPatch) break;
    }
    outcome.in_doubt = std::ranges::any_of(expected, [](const UncertainPose& guess) {
      const double spread = position_spread(guess);
      return spread > 3 * kNarrowSpread && norm(guess.pose.position()) < 3 * spread + 2 * kPatchLength;
    });
    return outcome;
  }

  void look_far_from(size_t patch, double least_spread, Suspects suspects) {
    const std::optional<Tie> loop = find_place(graph_, patch, least_spread, suspects);
    if (loop && !graph_.accept(*loop, suspects)) ++rejected_;
  }

  PatchGraph graph_;
  size_t rejected_ = 0;
};

}  // namespace

Loops close_loops(Survey& survey, const std::vector<Tie>& steps, const Progress& progress) {
  LoopCloser closer(survey, steps);
  closer.run(progress);
  const PatchGraph& graph = closer.graph();
  for (size_t index = 0; index < graph.patches().size(); ++index) {
    const Patch& patch = graph.patches()[index];
    for (size_t i = patch.first; i < patch.end; ++i) {
      survey.graph.poses[i] = graph.pose(index).to_parent(patch.map.views[i - patch.first].pose);
    }
  }
  Loops loops{{}, closer.rejected()};
  for (const Tie& tie : graph.loops()) {
    loops.ties.push_back(
        {graph.patches()[tie.from].origin, graph.patches()[tie.to].origin, tie.measured, tie.information});
  }
  return loops;
}

}  // namespace errand::mapping
