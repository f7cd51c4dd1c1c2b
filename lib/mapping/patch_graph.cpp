#include "lib/mapping/patch_graph.h"

#include <algorithm>
#include <queue>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr size_t kSupplePatches = 20;
constexpr double kFalseLoopAt = 30;  // chi-square, with three degrees of freedom
constexpr int kBendingSteps = 5;
// Standard deviations of a start or step that has gone wrong.
constexpr double kSuspectShift = 1.5;
constexpr double kSuspectTurn = 0.6;

double strain(const PoseGraph& graph, size_t ties) {
  double total = 0;
  for (const Tie& tie : std::span(graph.ties).first(ties)) {
    total += chi_square(graph.error(tie), tie.information);
  }
  return total;
}

}  // namespace

PatchGraph::PatchGraph(const Survey& survey, const std::vector<Tie>& steps)
    : survey_(survey), patches_(cut_patches(survey, steps)), step_information_(survey.points.size()) {
  for (const Tie& step : steps) step_information_[step.to] = step.information;
}

bool PatchGraph::follows(size_t earlier, size_t later) const {
  return earlier + 1 == later && !survey_.points[patches_[later].first].starts_run();
}

std::vector<Tie> PatchGraph::loops() const {
  std::vector<Tie> ties = graph_.ties;
  std::erase_if(ties, [&](const Tie& tie) { return !is_loop(tie); });
  return ties;
}

UncertainPose PatchGraph::tracked(size_t from, size_t to) const {
  UncertainPose way{{}, covariance_of(0.01, 0.002)};
  for (size_t i = from + 1; i <= to; ++i) {
    const Matrix3 information = step_information_[i] + inverse(survey_.odometry(i).covariance);
    way = way.then({survey_.graph.poses[i - 1].to_local(survey_.graph.poses[i]), inverse(information) * 2});
  }
  return way;
}

void PatchGraph::extend() {
  const size_t patch = graph_.poses.size();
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

Matrix3 PatchGraph::covariance(const Tie& tie, Suspects suspects) const {
  const bool doubted =
      suspects == Suspects::doubted && tie.to > 0 && patches_[tie.to].suspect && !is_loop(tie);
  return inverse(tie.information) + (doubted ? covariance_of(kSuspectShift, kSuspectTurn) : Matrix3{});
}

std::vector<UncertainPose> PatchGraph::expectations(size_t patch, Suspects suspects) const {
  const size_t floor = graph_.poses.size();
  const auto node = [&](size_t index) { return std::min(index, floor); };
  std::vector<std::vector<const Tie*>> ties(floor + 1);
  for (const Tie& tie : graph_.ties) {
    ties[node(tie.from)].push_back(&tie);
    ties[tie.to].push_back(&tie);
  }
  std::vector<UncertainPose> seen(floor + 1);
  std::vector<double> doubts(floor + 1, HUGE_VAL);
  std::priority_queue<std::pair<double, size_t>, std::vector<std::pair<double, size_t>>, std::greater<>> open;
  open.emplace(doubts[patch] = 0, patch);
  while (!open.empty()) {
    poll_cancel();
    const auto [doubt, at] = open.top();
    open.pop();
    if (doubt > doubts[at]) continue;
    for (const Tie* tie : ties[at]) {
      const size_t next = tie->to == at ? node(tie->from) : tie->to;
      if (doubts[next] <= doubt) continue;
      const UncertainPose step{tie->measured, covariance(*tie, suspects)};
      const Matrix3& spread = step.covariance;
      const double further = doubt + spread[0][0] + spread[1][1] + 100 * spread[2][2];
      if (further >= doubts[next]) continue;
      seen[next] = seen[at].then(tie->to == at ? step.reversed() : step);
      open.emplace(doubts[next] = further, next);
    }
  }
  seen.resize(patch);
  for (size_t earlier = 0; earlier < patch; ++earlier) {
    seen[earlier] = {pose(earlier).to_local(pose(patch)),
                     seen[earlier].reversed().covariance + covariance_of(0.1, 0.02)};
  }
  return seen;
}

// Bends the patches from `first` on to fit the newest tie, unless that strains the other ties too much.
bool PatchGraph::bend_from(size_t first) {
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
  optimize(part, kBendingSteps);
  if (!(strain(part, part.ties.size()) - before < kFalseLoopAt)) return false;
  std::ranges::copy(part.poses, graph_.poses.begin() + static_cast<ptrdiff_t>(first));
  return true;
}

// Bends the graph to the newest tie with all suspects loosened. Those that had to give way stay loose.
bool PatchGraph::break_suspects() {
  const std::vector<Tie> firm = graph_.ties;
  for (Tie& tie : graph_.ties) tie.information = inverse(covariance(tie, Suspects::doubted));
  const bool bent = bend_from(0);
  for (size_t i = 0; i < firm.size(); ++i) {
    if (!bent || chi_square(graph_.error(firm[i]), firm[i].information) < kFalseLoopAt)
      graph_.ties[i] = firm[i];
  }
  return bent;
}

bool PatchGraph::accept(const Tie& loop, Suspects suspects) {
  graph_.ties.push_back(loop);
  // Bending the newest patches is mostly enough.
  if (loop.to > kSupplePatches && bend_from(loop.to - kSupplePatches)) return true;
  if (bend_from(0) || (suspects == Suspects::doubted && break_suspects())) return true;
  graph_.ties.pop_back();
  return false;
}

}  // namespace errand::mapping
