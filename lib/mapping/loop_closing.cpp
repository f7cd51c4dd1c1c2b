#include "lib/mapping/loop_closing.h"

#include <algorithm>

#include "lib/mapping/relocalization.h"

namespace errand::mapping {
namespace {

constexpr double kNeighbourhood = 5;  // submaps whose paths pass within this many metres may overlap
// One submap can be recognised when its place is in doubt by no more than this, in metres.
constexpr double kWidestSpread = 2;
constexpr double kWidestSwing = 0.8;
constexpr double kNarrowSpread = 0.35;
constexpr int kAttemptsPerSubmap = 5;
constexpr int kLoopsPerSubmap = 2;

// The wider the search, the likelier a look-alike, so the more is asked of a match.
bool convincing(const SubmapMatch& match, bool wide) {
  return match.agreement.inliers >= (wide ? 120 : 60) &&
         match.agreement.conflict_share() < (wide ? 0.15 : 0.25) && match.rival < (wide ? 0.85 : 0.95);
}

bool contradicts(const Agreement& agreement) {
  return agreement.conflicting >= 60 && agreement.conflict_share() > 0.35;
}

class LoopCloser {
 public:
  LoopCloser(const Survey& survey, const std::vector<Constraint>& steps) : graph_(survey, steps) {}

  const SubmapGraph& graph() const { return graph_; }
  size_t rejected() const { return rejected_; }

  void run(const Progress& progress) {
    const size_t count = graph_.submaps().size();
    std::vector<size_t> unsettled;
    for (size_t submap = 0; submap < count; ++submap) {
      progress("closing loops", static_cast<double>(submap) / static_cast<double>(count));
      graph_.extend();
      const Outcome outcome = look_back_from(submap);
      if (outcome.lost || outcome.in_doubt) unsettled.push_back(submap);
      if (outcome.in_doubt) look_far_from(submap, kNarrowSpread * 3, Suspects::trusted);
      // Look-alikes abound, so starts and odometry are doubted only when the map shows them wrong.
      if (outcome.lost) look_far_from(submap, kNarrowSpread * 3, Suspects::doubted);
    }
    // Later loops may have told where these are.
    std::ranges::reverse(unsettled);
    for (const size_t submap : unsettled) look_back_from(submap);
    graph_.settle();
  }

 private:
  struct Outcome {
    bool in_doubt = false;  // it may be on ground that it is poorly constrained to
    bool lost = false;      // it should be on known ground, and does not fit there
  };

  // The earlier submaps that one submap is worth matching to, best first.
  std::vector<size_t> candidates(size_t submap, const std::vector<UncertainPose>& expected) const {
    std::vector<std::pair<double, size_t>> ranked;
    for (size_t earlier = 0; earlier < submap; ++earlier) {
      const Pose& pose = expected[earlier].pose;
      const double spread = expected[earlier].position_sigma();
      const double reach = kNeighbourhood + 2 * spread;
      if (spread > kWidestSpread || norm(pose.position()) > reach + 2 * kSubmapLength) continue;
      if (graph_.follows(earlier, submap)) continue;
      const double gap = path_gap(graph_.submaps()[earlier], graph_.submaps()[submap], pose);
      // Near ones match best, and those that are poorly constrained to this one teach the most.
      if (gap < reach) ranked.emplace_back((gap + 1) / spread, earlier);
    }
    std::ranges::sort(ranked);
    std::vector<size_t> best;
    for (const auto& entry : ranked) {
      if (best.size() < kAttemptsPerSubmap) best.push_back(entry.second);
    }
    return best;
  }

  Outcome look_back_from(size_t submap) {
    std::vector<UncertainPose> expected = graph_.expectations(submap, Suspects::trusted);
    Outcome outcome;
    int closed = 0;
    for (const size_t earlier : candidates(submap, expected)) {
      const UncertainPose& guess = expected[earlier];
      const double spread = guess.position_sigma();
      const Window window{3 * std::min(spread, kWidestSpread), std::min(4 * guess.yaw_sigma(), kWidestSwing),
                          0.1};
      const SubmapMatch match =
          match_submaps(graph_.submaps()[earlier], graph_.submaps()[submap], guess.pose, window);
      outcome.lost = outcome.lost || contradicts(match.agreement);
      if (!convincing(match, spread > kNarrowSpread) ||
          !graph_.accept({earlier, submap, match.pose, match.information, false}, Suspects::trusted)) {
        ++rejected_;
        continue;
      }
      expected = graph_.expectations(submap, Suspects::trusted);
      if (++closed == kLoopsPerSubmap) break;
    }
    outcome.in_doubt = std::ranges::any_of(expected, [](const UncertainPose& guess) {
      const double spread = guess.position_sigma();
      return spread > 3 * kNarrowSpread && norm(guess.pose.position()) < 3 * spread + 2 * kSubmapLength;
    });
    return outcome;
  }

  void look_far_from(size_t submap, double least_spread, Suspects suspects) {
    const std::optional<Constraint> loop = relocalize(graph_, submap, least_spread, suspects);
    if (loop && !graph_.accept(*loop, suspects)) ++rejected_;
  }

  SubmapGraph graph_;
  size_t rejected_ = 0;
};

}  // namespace

Loops close_loops(Survey& survey, const std::vector<Constraint>& steps, const Progress& progress) {
  LoopCloser closer(survey, steps);
  closer.run(progress);
  const SubmapGraph& graph = closer.graph();
  for (size_t index = 0; index < graph.submaps().size(); ++index) {
    const Submap& submap = graph.submaps()[index];
    for (size_t i = submap.first; i < submap.end; ++i) {
      survey.graph.poses[i] = graph.pose(index).to_parent(submap.views[i - submap.first].pose);
    }
  }
  Loops loops{{}, closer.rejected()};
  for (const Constraint& constraint : graph.loops()) {
    loops.constraints.push_back({graph.submaps()[constraint.from].origin,
                                 graph.submaps()[constraint.to].origin, constraint.measured,
                                 constraint.information});
  }
  return loops;
}

}  // namespace errand::mapping
