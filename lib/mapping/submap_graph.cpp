#include "lib/mapping/submap_graph.h"

#include <algorithm>
#include <queue>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr size_t kSuppleSubmaps = 20;
constexpr double kFalseLoopAt = 30;  // chi-square, with three degrees of freedom
constexpr int kBendingSteps = 5;
// Standard deviations of a start or step that has gone wrong.
constexpr double kSuspectShift = 1.5;
constexpr double kSuspectTurn = 0.6;

double strain(const PoseGraph& graph, size_t constraints) {
  double total = 0;
  for (const Constraint& constraint : std::span(graph.constraints).first(constraints)) {
    total += chi_square(graph.error(constraint), constraint.information);
  }
  return total;
}

}  // namespace

SubmapGraph::SubmapGraph(const Survey& survey, const std::vector<Constraint>& steps)
    : survey_(survey),
      submaps_(cut_submaps(survey, steps)),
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
  UncertainPose way{{}, Sigma{0.01, 0.002}.covariance()};
  for (size_t i = from + 1; i <= to; ++i) {
    const Matrix3 information = step_information_[i] + survey_.odometry(i).covariance.inverse();
    way = way.then({survey_.graph.poses[i - 1].to_local(survey_.graph.poses[i]), information.inverse() * 2});
  }
  return way;
}

void SubmapGraph::extend() {
  const size_t submap = graph_.poses.size();
  const Submap& added = submaps_[submap];
  size_t from = submap - 1;
  UncertainPose way;
  if (survey_.keyframes[added.first].starts_run()) {
    const Constraint start = survey_.start_constraint(added.first);
    from = kFloorFrame;
    // Even the first start says little about the rest of the map: a small error in yaw swings it far.
    way = UncertainPose{start.measured, start.information.inverse() + Sigma{0.1, 0.02}.covariance()}.then(
        tracked(added.first, added.origin));
  } else {
    way = tracked(submaps_[from].origin, added.origin);
  }
  graph_.poses.push_back(graph_.pose(from).to_parent(way.pose));
  graph_.constraints.push_back({from, submap, way.pose, way.covariance.inverse(), false});
}

Matrix3 SubmapGraph::covariance(const Constraint& constraint, Suspects suspects) const {
  const bool doubted = suspects == Suspects::doubted && constraint.to > 0 &&
                       submaps_[constraint.to].suspect && !is_loop(constraint);
  return constraint.information.inverse() +
         (doubted ? Sigma{kSuspectShift, kSuspectTurn}.covariance() : Matrix3::Zero());
}

std::vector<UncertainPose> SubmapGraph::expectations(size_t submap, Suspects suspects) const {
  const size_t floor = graph_.poses.size();
  const auto node = [&](size_t index) { return std::min(index, floor); };
  std::vector<std::vector<const Constraint*>> constraints(floor + 1);
  for (const Constraint& constraint : graph_.constraints) {
    constraints[node(constraint.from)].push_back(&constraint);
    constraints[constraint.to].push_back(&constraint);
  }
  std::vector<UncertainPose> seen(floor + 1);
  std::vector<double> doubts(floor + 1, HUGE_VAL);
  std::priority_queue<std::pair<double, size_t>, std::vector<std::pair<double, size_t>>, std::greater<>> open;
  open.emplace(doubts[submap] = 0, submap);
  while (!open.empty()) {
    poll_cancel();
    const auto [doubt, at] = open.top();
    open.pop();
    if (doubt > doubts[at]) continue;
    for (const Constraint* constraint : constraints[at]) {
      const size_t next = constraint->to == at ? node(constraint->from) : constraint->to;
      if (doubts[next] <= doubt) continue;
      const UncertainPose step{constraint->measured, covariance(*constraint, suspects)};
      const Matrix3& spread = step.covariance;
      const double further = doubt + spread(0, 0) + spread(1, 1) + 100 * spread(2, 2);
      if (further >= doubts[next]) continue;
      seen[next] = seen[at].then(constraint->to == at ? step.reversed() : step);
      open.emplace(doubts[next] = further, next);
    }
  }
  seen.resize(submap);
  for (size_t earlier = 0; earlier < submap; ++earlier) {
    seen[earlier] = {pose(earlier).to_local(pose(submap)),
                     seen[earlier].reversed().covariance + Sigma{0.1, 0.02}.covariance()};
  }
  return seen;
}

// Bends the submaps from `first` on to fit the newest constraint, unless that strains the other constraints
// too much.
bool SubmapGraph::bend_from(size_t first) {
  PoseGraph part;
  part.poses.assign(graph_.poses.begin() + static_cast<ptrdiff_t>(first), graph_.poses.end());
  for (const Constraint& constraint : graph_.constraints) {
    if (constraint.to < first) continue;
    if (constraint.from != kFloorFrame && constraint.from >= first) {
      part.constraints.push_back({constraint.from - first, constraint.to - first, constraint.measured,
                                  constraint.information, false});
    } else {
      const Pose held = graph_.pose(constraint.from);
      part.constraints.push_back({kFloorFrame, constraint.to - first, held.to_parent(constraint.measured),
                                  propagated(rotation(held.yaw), constraint.information), false});
    }
  }
  const double before = strain(part, part.constraints.size() - 1);
  optimize(part, kBendingSteps);
  if (!(strain(part, part.constraints.size()) - before < kFalseLoopAt)) return false;
  std::ranges::copy(part.poses, graph_.poses.begin() + static_cast<ptrdiff_t>(first));
  return true;
}

// Bends the graph to the newest constraint with all suspects loosened. Those that had to give way stay loose.
bool SubmapGraph::break_suspects() {
  const std::vector<Constraint> firm = graph_.constraints;
  for (Constraint& constraint : graph_.constraints)
    constraint.information = covariance(constraint, Suspects::doubted).inverse();
  const bool bent = bend_from(0);
  for (size_t i = 0; i < firm.size(); ++i) {
    if (!bent || chi_square(graph_.error(firm[i]), firm[i].information) < kFalseLoopAt)
      graph_.constraints[i] = firm[i];
  }
  return bent;
}

bool SubmapGraph::accept(const Constraint& loop, Suspects suspects) {
  graph_.constraints.push_back(loop);
  // Bending the newest submaps is mostly enough.
  if (loop.to > kSuppleSubmaps && bend_from(loop.to - kSuppleSubmaps)) return true;
  if (bend_from(0) || (suspects == Suspects::doubted && break_suspects())) return true;
  graph_.constraints.pop_back();
  return false;
}

}  // namespace errand::mapping
