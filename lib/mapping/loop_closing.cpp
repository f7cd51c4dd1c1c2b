#include "lib/mapping/loop_closing.h"

#include <algorithm>

#include "lib/mapping/relocalization.h"

namespace errand::mapping {
namespace {

// Lengths are in metres.
constexpr double kNeighbourhood = 5;  // submaps whose paths pass this close may overlap
// One submap can be recognised when its place is in doubt by no more than this.
constexpr Sigma kWidestDoubt{2, 0.2};
constexpr double kNarrowSigma = 0.35;     // within three of these, no door or desk repeats itself
constexpr double kLoopEdgePenalty = 0.1;  // enough to hold a bare corridor at its expected place
// The most that a rival may score, as a share of the match, in a wide window and in a narrow one.
constexpr double kWideRival = 0.85;
constexpr double kNarrowRival = 0.95;
// These bound the work for a submap. Further loops add little to the first two.
constexpr size_t kAttemptsPerSubmap = 5;
constexpr int kLoopsPerSubmap = 2;
constexpr size_t kNever = SIZE_MAX;

// The wider the search, the likelier a look-alike, so the more is asked of a match.
bool convincing(const SubmapMatch& match, bool wide) {
  if (wide) return match.agreement.fits() && match.rival < kWideRival;
  return match.agreement.fits_loosely() && match.rival < kNarrowRival;
}

// A run that begins where its own odometry does was given no start, or else one that needed no measuring.
bool start_is_guessed(const Run& run) {
  return difference(run.start, run.scans.front().odometry).norm() < 1e-6;
}

class LoopCloser {
 public:
  LoopCloser(Survey& survey, const std::vector<Constraint>& steps) : survey_(survey), graph_(survey, steps) {}

  Loops run(const Progress& progress) {
    const std::vector<Submap>& submaps = graph_.submaps();
    for (size_t submap = 0; submap < submaps.size(); ++submap) {
      progress("closing loops", static_cast<double>(submap) / static_cast<double>(submaps.size()));
      graph_.extend();
      if (!submaps[submap].run->fixed) add(submap);
    }
    // Later loops may have told where these are.
    for (const size_t submap : std::vector(unsettled_.rbegin(), unsettled_.rend())) {
      progress("closing loops", 1);
      if (look_back_from(submap).in_doubt && submap < last_recognized_ && due(submap)) {
        look_far_from(submap, graph_.component(submap), Scope::within_doubt);
      }
    }

    std::vector<size_t> adrift;
    for (size_t submap = 0; submap < submaps.size(); ++submap) {
      if (graph_.floats(submap)) adrift.push_back(submap);
      if (survey_.keyframes[submaps[submap].first].starts_run())
        loops_.adrift.push_back(graph_.floats(submap));
    }
    graph_.believe_starts();
    for (const size_t submap : adrift) look_back_from(submap);
    graph_.settle();
    move_keyframes();
    for (const Constraint& loop : graph_.loops()) {
      loops_.constraints.push_back(
          {submaps[loop.from].origin, submaps[loop.to].origin, loop.measured, loop.information});
    }
    return loops_;
  }

 private:
  struct Outcome {
    bool in_doubt = false;  // it may be on ground that it is poorly constrained to
    bool lost = false;      // it should be on known ground, and does not fit there
  };

  void add(size_t submap) {
    if (submap > 0 && !graph_.follows(submap - 1, submap)) {
      const Verdict verdict = verify_start(graph_, submap);
      const bool guessed = start_is_guessed(*graph_.submaps()[submap].run);
      if (verdict == Verdict::refuted || (verdict == Verdict::open && guessed)) {
        graph_.doubt_start();
        doubted_starts_.push_back(graph_.submaps()[submap].first);
      }
      searched_ = kNever;
    }
    const Outcome outcome = look_back_from(submap);
    if (!outcome.lost && !outcome.in_doubt) return;
    unsettled_.push_back(submap);
    if (!due(submap)) return;
    // Look-alikes abound, so tracking is doubted only when the map shows it wrong.
    const Scope scope = outcome.lost ? Scope::everywhere : Scope::within_doubt;
    for (size_t first = 0; first < submap; ++first) {
      if (graph_.component(first) == first) look_far_from(submap, first, scope);
    }
  }

  // Stretches that overlap by more than half would repeat each other's answer.
  bool due(size_t submap) {
    if (std::max(submap, searched_) - std::min(submap, searched_) < kStretchSubmaps / 2) return false;
    searched_ = submap;
    return true;
  }

  void look_far_from(size_t submap, size_t component, Scope scope) {
    const auto found = relocalize(graph_, submap, component, scope);
    if (!found) return;
    if (graph_.accept(found->loop, found->witnesses)) {
      last_recognized_ = std::max(last_recognized_, submap);
      look_back_from(submap);
    } else {
      ++loops_.rejected;
    }
  }

  // The earlier submaps that one submap is worth matching to, best first.
  std::vector<size_t> candidates(size_t submap, const std::vector<UncertainPose>& expected) const {
    std::vector<std::pair<double, size_t>> ranked;
    for (size_t earlier = 0; earlier < submap; ++earlier) {
      const Pose& pose = expected[earlier].pose;
      const double sigma = expected[earlier].position_sigma();
      const double reach = kNeighbourhood + 2 * sigma;
      if (sigma > kWidestDoubt.metres || norm(pose.position()) > reach + 2 * kSubmapLength) continue;
      if (graph_.follows(earlier, submap)) continue;
      const double gap = path_gap(graph_.submaps()[earlier], graph_.submaps()[submap], pose);
      // Near ones match best, and those that are poorly constrained to this one teach the most.
      if (gap < reach) ranked.emplace_back((gap + 1) / sigma, earlier);
    }
    return best_of(std::move(ranked), kAttemptsPerSubmap);
  }

  Outcome look_back_from(size_t submap) {
    std::vector<UncertainPose> expected = graph_.expectations(submap);
    Outcome outcome;
    int closed = 0;
    for (const size_t earlier : candidates(submap, expected)) {
      const UncertainPose& guess = expected[earlier];
      const Window window{3 * std::min(guess.position_sigma(), kWidestDoubt.metres),
                          4 * std::min(guess.yaw_sigma(), kWidestDoubt.radians), kLoopEdgePenalty};
      const SubmapMatch match =
          match_submaps(graph_.submaps()[earlier], graph_.submaps()[submap], guess.pose, window);
      outcome.lost = outcome.lost || match.agreement.contradicts();
      if (!convincing(match, guess.position_sigma() > kNarrowSigma) ||
          !graph_.accept({earlier, submap, match.pose, match.information, false})) {
        ++loops_.rejected;
        continue;
      }
      expected = graph_.expectations(submap);
      if (++closed == kLoopsPerSubmap) break;
    }
    outcome.lost = outcome.lost && closed == 0;
    outcome.in_doubt = std::ranges::any_of(expected, [](const UncertainPose& guess) {
      const double sigma = guess.position_sigma();
      return sigma > 3 * kNarrowSigma && norm(guess.pose.position()) < 3 * sigma + 2 * kSubmapLength;
    });
    return outcome;
  }

  void move_keyframes() {
    for (size_t index = 0; index < graph_.submaps().size(); ++index) {
      const Submap& submap = graph_.submaps()[index];
      for (size_t i = submap.first; i < submap.end; ++i) {
        survey_.graph.poses[i] = graph_.pose(index).to_parent(submap.views[i - submap.first].pose);
      }
    }
    for (const size_t i : doubted_starts_) survey_.keyframes[i].start = survey_.graph.poses[i];
  }

  Survey& survey_;
  SubmapGraph graph_;
  Loops loops_;
  std::vector<size_t> unsettled_;
  std::vector<size_t> doubted_starts_;  // keyframes
  size_t last_recognized_ = 0;
  size_t searched_ = kNever;  // the submap that was last searched for
};

}  // namespace

Loops close_loops(Survey& survey, const std::vector<Constraint>& steps, const Progress& progress) {
  return LoopCloser(survey, steps).run(progress);
}

}  // namespace errand::mapping
