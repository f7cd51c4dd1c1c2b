#include "lib/mapping/submap_graph.h"

#include <algorithm>
#include <queue>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr size_t kSuppleSubmaps = 20;  // bending the newest ones is mostly enough, and much quicker
constexpr double kFalseLoopAt = 30;    // chi-square, with three degrees of freedom
constexpr int kBendingSteps = 5;
constexpr Sigma kSuspectStep{1.5, 0.6};  // a start or step that has gone wrong
constexpr Sigma kTrackingFloor{0.01, 0.002};
// Matches in a row share their scans, so their errors add up faster than their covariances say.
constexpr double kTrackingInflation = 2;
// No two places are known relative to each other better than this. Nor does a start say more about the
// rest of the map: a small error in its yaw swings it far.
constexpr Sigma kLeastDoubt{0.1, 0.02};
// Part of the drift is bias, so over more submaps than this the doubt grows with the way, not with its root.
constexpr double kUnbiasedSubmaps = 8;
constexpr double kLeverArm = 10;  // metres at which doubt in yaw is weighed against doubt in position

double strain(const PoseGraph& graph, size_t constraints) {
  double total = 0;
  for (const Constraint& constraint : std::span(graph.constraints).first(constraints)) {
    const double own = chi_square(graph.error(constraint), constraint.information);
    total += constraint.robust ? std::min(own, kFalseLoopAt) : own;
  }
  return total;
}

}  // namespace

SubmapGraph::SubmapGraph(const Survey& survey, const std::vector<Constraint>& steps)
    : survey_(survey),
      submaps_(cut_submaps(survey)),
      step_information_(survey.keyframes.size(), Matrix3::Zero()) {
  for (const Constraint& step : steps) step_information_[step.to] = step.information;
}

bool SubmapGraph::follows(size_t earlier, size_t later) const {
  return earlier + 1 == later && !survey_.keyframes[submaps_[later].first].starts_run();
}

std::vector<Constraint> SubmapGraph::loops() const {
  std::vector<Constraint> constraints = graph_.constraints;
  std::erase_if(constraints, [&](const Constraint& constraint) { return !is_loop(constraint); });
  return constraints;
}

UncertainPose SubmapGraph::tracked(size_t from, size_t to) const {
  UncertainPose way{{}, kTrackingFloor.covariance()};
  for (size_t i = from + 1; i <= to; ++i) {
    const Matrix3 information = step_information_[i] + survey_.odometry(i).covariance.inverse();
    way = way.then({survey_.graph.poses[i - 1].to_local(survey_.graph.poses[i]),
                    information.inverse() * kTrackingInflation});
  }
  return way;
}

void SubmapGraph::extend() {
  const size_t submap = graph_.poses.size();
  const Submap& added = submaps_[submap];
  const Keyframe& first = survey_.keyframes[added.first];
  const size_t from = first.starts_run() ? kFloorFrame : submap - 1;
  UncertainPose way;
  if (first.starts_run()) {
    const Constraint start = survey_.start_constraint(added.first);
    way = {start.measured, start.information.inverse()};
    if (!first.run->fixed) way.covariance += kLeastDoubt.covariance();
    way = way.then(tracked(added.first, added.origin));
  } else {
    way = tracked(submaps_[from].origin, added.origin);
  }
  components_.push_back(first.starts_run() ? 0 : components_[from]);
  graph_.poses.push_back(graph_.pose(from).to_parent(way.pose));
  graph_.constraints.push_back({from, submap, way.pose, way.covariance.inverse(), false});
}

// Dijkstra's algorithm over covariances, as in the Atlas framework (Bosse et al. 2003).
std::vector<UncertainPose> SubmapGraph::expectations(size_t submap) const {
  const size_t floor = graph_.poses.size();
  const auto node = [&](size_t index) { return std::min(index, floor); };
  std::vector<std::vector<const Constraint*>> edges(floor + 1);
  for (const Constraint& constraint : graph_.constraints) {
    if (constraint.from == kFloorFrame && floats(constraint.to)) continue;
    edges[node(constraint.from)].push_back(&constraint);
    edges[constraint.to].push_back(&constraint);
  }
  std::vector<UncertainPose> seen(floor + 1);
  std::vector<double> doubts(floor + 1, HUGE_VAL);
  std::vector<int> hops(floor + 1);
  std::priority_queue<std::pair<double, size_t>, std::vector<std::pair<double, size_t>>, std::greater<>> open;
  open.emplace(doubts[submap] = 0, submap);
  while (!open.empty()) {
    poll_cancel();
    const auto [doubt, at] = open.top();
    open.pop();
    if (doubt > doubts[at]) continue;
    for (const Constraint* edge : edges[at]) {
      const size_t next = edge->to == at ? node(edge->from) : edge->to;
      if (doubts[next] <= doubt) continue;
      const UncertainPose step{edge->measured, edge->information.inverse()};
      const double further = doubt + step.covariance.diagonal().dot(Vector3(1, 1, kLeverArm * kLeverArm));
      if (further >= doubts[next]) continue;
      seen[next] = seen[at].then(edge->to == at ? step.reversed() : step);
      hops[next] = hops[at] + 1;
      open.emplace(doubts[next] = further, next);
    }
  }
  seen.resize(submap);
  for (size_t earlier = 0; earlier < submap; ++earlier) {
    const Sigma least = doubts[earlier] == HUGE_VAL ? kUnconnected : kLeastDoubt;
    const double bias = std::max(1.0, hops[earlier] / kUnbiasedSubmaps);
    seen[earlier] = {pose(earlier).to_local(pose(submap)),
                     seen[earlier].reversed().covariance * bias + least.covariance()};
  }
  return seen;
}

// Moves the later of the loop's two components, whole, to where the loop puts it.
void SubmapGraph::connect(const Constraint& loop) {
  const auto [kept, moved] = std::minmax({components_[loop.from], components_[loop.to]});
  Pose before = pose(loop.to);
  Pose after = pose(loop.from).to_parent(loop.measured);
  if (moved == components_[loop.from]) std::swap(before, after);
  std::erase_if(graph_.constraints, [start = moved](const Constraint& constraint) {
    return constraint.from == kFloorFrame && constraint.to == start;
  });
  for (size_t submap = moved; submap < components_.size(); ++submap) {
    if (components_[submap] != moved) continue;
    components_[submap] = kept;
    graph_.poses[submap] = after.to_parent(before.to_local(pose(submap)));
  }
}

// Bends the submaps from `first` on to fit the newest constraint, unless that strains the others too much.
bool SubmapGraph::bend_from(size_t first, double most_strain) {
  PoseGraph part;
  part.poses.assign(graph_.poses.begin() + static_cast<ptrdiff_t>(first), graph_.poses.end());
  for (Constraint constraint : graph_.constraints) {
    if (constraint.to < first) continue;
    constraint.to -= first;
    if (constraint.from != kFloorFrame && constraint.from >= first) {
      constraint.from -= first;
    } else {
      const Pose held = graph_.pose(constraint.from);
      constraint.from = kFloorFrame;
      constraint.measured = held.to_parent(constraint.measured);
      constraint.information = propagated(rotation(held.yaw), constraint.information);
    }
    part.constraints.push_back(constraint);
  }
  const double before = strain(part, part.constraints.size() - 1);
  optimize(part, kBendingSteps);
  if (!(strain(part, part.constraints.size()) - before < most_strain)) return false;
  std::ranges::copy(part.poses, graph_.poses.begin() + static_cast<ptrdiff_t>(first));
  return true;
}

// Bends the graph to the newest loop with all suspect steps loosened, and all other loops under a robust
// loss. The steps that had to give way stay loose, and the loops that had to are dropped.
bool SubmapGraph::break_suspects(double most_strain) {
  const std::vector<Constraint> firm = graph_.constraints;
  for (Constraint& constraint : std::span(graph_.constraints).first(firm.size() - 1)) {
    constraint.robust = is_loop(constraint);
    if (constraint.robust || constraint.to == 0 || !submaps_[constraint.to].suspect) continue;
    constraint.information = (constraint.information.inverse() + kSuspectStep.covariance()).inverse();
  }
  const bool bent = bend_from(0, most_strain);
  for (size_t i = 0; i < firm.size(); ++i) {
    if (!bent || chi_square(graph_.error(firm[i]), firm[i].information) < kFalseLoopAt)
      graph_.constraints[i] = firm[i];
  }
  std::erase_if(graph_.constraints, [](const Constraint& constraint) { return constraint.robust; });
  return bent;
}

bool SubmapGraph::accept(const Constraint& loop, int witnesses) {
  graph_.constraints.push_back(loop);
  if (components_[loop.from] != components_[loop.to]) {
    connect(loop);
    return true;
  }
  if (loop.to > kSuppleSubmaps && bend_from(loop.to - kSuppleSubmaps, kFalseLoopAt)) return true;
  if (bend_from(0, kFalseLoopAt) || (witnesses > 1 && break_suspects(kFalseLoopAt * witnesses))) return true;
  graph_.constraints.pop_back();
  return false;
}

void SubmapGraph::settle() {
  optimize(graph_, kBendingSteps);
}

}  // namespace errand::mapping
