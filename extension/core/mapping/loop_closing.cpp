#include "core/mapping/loop_closing.h"

#include <algorithm>
#include <optional>
#include <queue>

#include "core/base/cancel.h"
#include "core/mapping/local_map.h"
#include "core/mapping/window_search.h"

namespace errand::mapping {
namespace {

// A patch is short enough for tracking to be rigid within it, and long enough to be recognised.
constexpr size_t kPatchPoints = 10;
constexpr double kPatchLength = 6;
constexpr double kNeighbourhood = 5;  // patches whose paths pass within this many metres may overlap
constexpr Window kWidestWindow{6, 0.8};
constexpr int kAttemptsPerPatch = 5;
constexpr int kLoopsPerPatch = 2;
constexpr size_t kSupplePatches = 20;
constexpr double kFalseLoopAt = 30;  // chi-square, with three degrees of freedom

struct Patch {
  size_t first;
  size_t end;
  size_t origin;
  LocalMap map;
};

std::vector<Patch> cut_patches(const Survey& survey) {
  const std::vector<Pose>& poses = survey.graph.poses;
  std::vector<Patch> patches;
  for (size_t first = 0, end = 0; first < poses.size(); first = end) {
    double travelled = 0;
    for (end = first + 1; end < poses.size() && end - first < kPatchPoints; ++end) {
      travelled += distance(poses[end - 1].position(), poses[end].position());
      if (survey.points[end].starts_run() || travelled > kPatchLength) break;
    }
    const size_t origin = (first + end) / 2;
    patches.push_back({first, end, origin, LocalMap(survey, first, end, origin)});
  }
  return patches;
}

double position_spread(const UncertainPose& pose) {
  return std::sqrt(pose.covariance[0][0] + pose.covariance[1][1]);
}

double strain(const PoseGraph& graph, size_t ties) {
  double total = 0;
  for (const Tie& tie : std::span(graph.ties).first(ties))
    total += chi_square(graph.error(tie), tie.information);
  return total;
}

// Works on a graph with one pose for each patch, which is small enough to solve after each loop.
class LoopCloser {
 public:
  LoopCloser(Survey& survey, const std::vector<Tie>& steps)
      : survey_(survey), patches_(cut_patches(survey)), step_information_(survey.points.size()) {
    for (const Tie& step : steps) step_information_[step.to] = step.information;
  }

  Loops run(const Progress& progress) {
    for (size_t patch = 0; patch < patches_.size(); ++patch) {
      progress("closing loops", static_cast<double>(patch) / static_cast<double>(patches_.size()));
      extend_to(patch);
      look_back_from(patch);
    }
    optimize(graph_, 5);
    for (size_t patch = 0; patch < patches_.size(); ++patch) {
      for (size_t i = patches_[patch].first; i < patches_[patch].end; ++i) {
        survey_.graph.poses[i] =
            graph_.poses[patch].to_parent(patches_[patch].map.views[i - patches_[patch].first].pose);
      }
    }
    Loops loops{{}, rejected_};
    for (const Tie& tie : graph_.ties) {
      if (!is_loop(tie)) continue;
      loops.ties.push_back(
          {patches_[tie.from].origin, patches_[tie.to].origin, tie.measured, tie.information});
    }
    return loops;
  }

 private:
  bool follows(size_t earlier, size_t later) const {
    return earlier + 1 == later && !survey_.points[patches_[later].first].starts_run();
  }
  bool is_loop(const Tie& tie) const { return tie.from != kFloorFrame && !follows(tie.from, tie.to); }

  UncertainPose tracked(size_t from, size_t to) const {
    UncertainPose way{{}, covariance_of(0.01, 0.002)};
    for (size_t i = from + 1; i <= to; ++i) {
      const Matrix3 information = step_information_[i] + inverse(survey_.odometry(i).covariance);
      way = way.then({survey_.graph.poses[i - 1].to_local(survey_.graph.poses[i]), inverse(information) * 2});
    }
    return way;
  }

  void extend_to(size_t patch) {
    const Patch& added = patches_[patch];
    size_t from = patch - 1;
    UncertainPose way;
    if (survey_.points[added.first].starts_run()) {
      const Tie start = survey_.start_tie(added.first);
      from = kFloorFrame;
      // Even the first start says little about the rest of the map: a small error in yaw swings it far.
      way = UncertainPose{start.measured, inverse(start.information) + covariance_of(0.1, 0.02)}.then(
          tracked(added.first, added.origin));
    } else {
      way = tracked(patches_[from].origin, added.origin);
    }
    graph_.poses.push_back(graph_.pose(from).to_parent(way.pose));
    graph_.ties.push_back({from, patch, way.pose, inverse(way.covariance), false});
  }

  // Every patch so far in the frame of `patch`, along the chain of ties that is most certain.
  std::vector<UncertainPose> seen_from(size_t patch) const {
    const size_t floor = graph_.poses.size();
    const auto node = [&](size_t index) { return std::min(index, floor); };
    std::vector<std::vector<const Tie*>> ties(floor + 1);
    for (const Tie& tie : graph_.ties) {
      ties[node(tie.from)].push_back(&tie);
      ties[tie.to].push_back(&tie);
    }
    std::vector<UncertainPose> seen(floor + 1);
    std::vector<double> doubts(floor + 1, HUGE_VAL);
    std::priority_queue<std::pair<double, size_t>, std::vector<std::pair<double, size_t>>, std::greater<>>
        open;
    open.emplace(doubts[patch] = 0, patch);
    while (!open.empty()) {
      poll_cancel();
      const auto [doubt, at] = open.top();
      open.pop();
      if (doubt > doubts[at]) continue;
      for (const Tie* tie : ties[at]) {
        const size_t next = tie->to == at ? node(tie->from) : tie->to;
        if (doubts[next] <= doubt) continue;
        const UncertainPose step{tie->measured, inverse(tie->information)};
        const Matrix3& spread = step.covariance;
        const double further = doubt + spread[0][0] + spread[1][1] + 100 * spread[2][2];
        if (further >= doubts[next]) continue;
        seen[next] = seen[at].then(tie->to == at ? step.reversed() : step);
        open.emplace(doubts[next] = further, next);
      }
    }
    return seen;
  }

  // How close the paths of two patches come, with `earlier` at `pose` in the frame of `later`.
  double path_gap(size_t earlier, size_t later, const Pose& pose) const {
    double gap = HUGE_VAL;
    for (const LocalMap::View& a : patches_[earlier].map.views) {
      const Point at = pose.to_parent(a.pose.position());
      for (const LocalMap::View& b : patches_[later].map.views)
        gap = std::min(gap, distance(at, b.pose.position()));
    }
    return gap;
  }

  // Patch `later` in the frame of `earlier` as the graph has it, with the doubt of the way between them.
  UncertainPose expected(size_t earlier, size_t later, const UncertainPose& way_back) const {
    return {graph_.poses[earlier].to_local(graph_.poses[later]),
            way_back.reversed().covariance + covariance_of(0.1, 0.02)};
  }

  void look_back_from(size_t patch) {
    std::vector<UncertainPose> seen = seen_from(patch);
    std::vector<std::pair<double, size_t>> candidates;
    for (size_t earlier = 0; earlier < patch; ++earlier) {
      const Pose pose = graph_.poses[patch].to_local(graph_.poses[earlier]);
      const double spread = std::min(position_spread(seen[earlier]), kWidestWindow.shift / 2);
      const double reach = kNeighbourhood + 2 * spread;
      if (follows(earlier, patch) || norm(pose.position()) > reach + 2 * kPatchLength) continue;
      const double gap = path_gap(earlier, patch, pose);
      // Near ones match best, and those that are poorly tied to this one teach the most.
      if (gap < reach) candidates.emplace_back((gap + 1) / (spread + 0.1), earlier);
    }
    std::ranges::sort(candidates);
    candidates.resize(std::min<size_t>(candidates.size(), kAttemptsPerPatch));
    int closed = 0;
    for (const auto& [rank, earlier] : candidates) {
      const auto loop = match(earlier, patch, expected(earlier, patch, seen[earlier]));
      if (!loop || !accept(*loop)) continue;
      if (++closed == kLoopsPerPatch) break;
      seen = seen_from(patch);
    }
  }

  std::optional<Tie> match(size_t earlier, size_t later, const UncertainPose& guess) {
    const LocalMap& old_map = patches_[earlier].map;
    const LocalMap& new_map = patches_[later].map;
    const Window window{std::min(3 * position_spread(guess), kWidestWindow.shift),
                        std::min(4 * std::sqrt(guess.covariance[2][2]), kWidestWindow.turn)};
    const Target target(old_map.surface);
    const Peak peak = search_window(new_map.surface, target.surface(), guess.pose, window, 0.1);
    if (peak.score < 0.12) return std::nullopt;
    const Alignment alignment =
        align(new_map.surface, target, peak.pose, {peak.pose, covariance_of(0.3, 0.1)});
    const Agreement forward = compare(new_map.surface, alignment.pose, old_map, target);
    const Agreement backward =
        compare(old_map.surface, alignment.pose.to_local(Pose{}), new_map, Target(new_map.surface));
    const Agreement both{forward.touching + backward.touching, forward.conflicting + backward.conflicting};
    // The wider the search, the likelier a look-alike, so the more is asked of a match.
    const bool wide = window.shift > 1;
    const bool convincing = both.touching >= (wide ? 120 : 60) &&
                            both.conflict_share() < (wide ? 0.15 : 0.25) &&
                            peak.rival < (wide ? 0.85 : 0.95) * peak.score;
    if (!convincing) {
      ++rejected_;
      return std::nullopt;
    }
    const Matrix3 covariance =
        inverse(alignment.information + inverse(covariance_of(2, 0.5))) + covariance_of(0.03, 0.006);
    return Tie{earlier, later, alignment.pose, inverse(covariance), false};
  }

  // Bends the patches from `first` on to fit the newest tie, unless that strains the other ties too much.
  bool bend_from(size_t first) {
    PoseGraph part;
    part.poses.assign(graph_.poses.begin() + static_cast<ptrdiff_t>(first), graph_.poses.end());
    for (const Tie& tie : graph_.ties) {
      if (tie.to < first) continue;
      if (tie.from != kFloorFrame && tie.from >= first) {
        part.ties.push_back({tie.from - first, tie.to - first, tie.measured, tie.information, false});
      } else {
        const Pose held = graph_.pose(tie.from);
        part.ties.push_back({kFloorFrame, tie.to - first, held.to_parent(tie.measured),
                             mapped(rotation(held.yaw), tie.information), false});
      }
    }
    const double before = strain(part, part.ties.size() - 1);
    optimize(part, 3);
    if (strain(part, part.ties.size()) - before > kFalseLoopAt) return false;
    std::ranges::copy(part.poses, graph_.poses.begin() + static_cast<ptrdiff_t>(first));
    return true;
  }

  // Adds the loop, unless the graph cannot be bent to it. Bending the newest patches is mostly enough.
  bool accept(const Tie& loop) {
    graph_.ties.push_back(loop);
    if (loop.to > kSupplePatches && bend_from(loop.to - kSupplePatches)) return true;
    if (bend_from(0)) return true;
    graph_.ties.pop_back();
    ++rejected_;
    return false;
  }

  Survey& survey_;
  std::vector<Patch> patches_;
  std::vector<Matrix3> step_information_;
  PoseGraph graph_;
  size_t rejected_ = 0;
};

}  // namespace

Loops close_loops(Survey& survey, const std::vector<Tie>& steps, const Progress& progress) {
  return LoopCloser(survey, steps).run(progress);
}

}  // namespace errand::mapping
