#include "lib/fleet/robot_graph.h"

#include "lib/base/cancel.h"
#include "lib/plan/lanes.h"

namespace errand::fleet {
namespace {

constexpr double kSameNode = 1e-4;
constexpr double kOwnSpacing = 0.3;
// Metres kept from a sensed point at each node, so that the step between two nodes clears it too.
constexpr double kObstacleGap = 0.14;
// Rounding a corner may bring the robot this near to a wall, if it was not nearer before.
constexpr double kSmoothedGap = 0.12;

}  // namespace

RobotGraph::RobotGraph(std::shared_ptr<Roadmap> roadmap, Roadmap::Source source, const Polyline& obstacles)
    : roadmap_(std::move(roadmap)), source_(std::move(source)) {
  for (const Point point : obstacles) obstacles_.add(point, true);
  for (Index i = 0; roadmap_->is_of_lanes() && i < roadmap_->size(); ++i) known_.add(roadmap_->at(i), 2 * i);
}

bool RobotGraph::is_obstructed(Point point) const {
  bool obstructed = false;
  obstacles_.near(point, source_.traveller.radius + kObstacleGap, [&](Point, bool) { obstructed = true; });
  return obstructed;
}

std::optional<RobotGraph::Index> RobotGraph::find(Point point) const {
  std::optional<Index> found;
  known_.near(point, kSameNode, [&](Point, Index index) { found = index; });
  return found;
}

RobotGraph::Index RobotGraph::add(Point point) {
  poll_cancel();
  const auto index = static_cast<Index>(2 * own_.size() + 1);
  own_.push_back(roadmap_->node_at(source_, point));
  if (!roadmap_->is_of_lanes()) join_lattice(index);
  known_.add(point, index);
  return index;
}

void RobotGraph::connect(Index from, Index to, float cost, float cost_back) {
  joins_[from].push_back({to, cost, cost_back});
  joins_[to].push_back({from, cost_back, cost});
  is_joined_.resize(std::max<size_t>({is_joined_.size(), from + 1, to + 1}));
  is_joined_[from] = is_joined_[to] = true;
}

void RobotGraph::join_lattice(Index index) {
  const Roadmap::Node& own = node(index);
  const auto try_step = [&](Index other) {
    const Roadmap::Node& there = node(other);
    // A robot that stands too near to a wall may still get away from it.
    const double gap = std::min<double>({Roadmap::kLeastGap, own.gap, there.gap});
    if (!is_obstructed(there.at) && Roadmap::keeps_gap(source_, own, there, gap))
      connect(index, other, Roadmap::step_cost(source_, own, there), Roadmap::step_cost(source_, there, own));
  };
  for (const Roadmap::Index other : roadmap_->nodes_around(source_, own)) try_step(2 * other);
  known_.near(own.at, kLongestStep, [&](Point, Index other) { try_step(other); });
}

// Onto the nearest lane, in the directions that it allows.
void RobotGraph::join_lanes(Index index) {
  const Point here = at(index);
  double least = HUGE_VAL;
  std::vector<Index> ahead;
  for (Index from = 0; from < roadmap_->size(); ++from) {
    roadmap_->for_each_edge(source_, from, [&](const Edge& edge) {
      const double away = distance(here, nearest_on_segment(here, at(2 * from), at(2 * edge.to)));
      if (edge.cost == HUGE_VALF || away > least + kSameNode) return;
      if (away < least - kSameNode) ahead.clear();
      least = std::min(least, away);
      ahead.push_back(2 * edge.to);
    });
  }
  for (const Index next : ahead) {
    if (const auto path =
            plan::path_on_lanes(source_.site, source_.traveller, source_.floor, {here}, {at(next)}, false))
      add_path(path->points);
  }
}

RobotGraph::Index RobotGraph::join(Point point) {
  const std::optional<Index> known = find(point);
  const Index index = known ? *known : add(point);
  if (roadmap_->is_of_lanes() && index % 2 == 1) join_lanes(index);
  return index;
}

RobotGraph::Index RobotGraph::add_path(const Polyline& path) {
  std::optional<Index> before;
  for (const Point point : densified(path, kOwnSpacing)) {
    const std::optional<Index> known = find(point);
    const Index index = known ? *known : add(point);
    if (before && *before != index) {
      // The planner that made the path has asked the rule already, so no step of it is forbidden.
      const float guided =
          roadmap_->is_of_lanes() ? HUGE_VALF : Roadmap::step_cost(source_, node(*before), node(index));
      connect(*before, index, guided < HUGE_VALF ? guided : static_cast<float>(distance(at(*before), point)),
              HUGE_VALF);
    }
    before = index;
  }
  return before.value();
}

bool RobotGraph::may_shift(Point before, Point from, Point to, Point after) const {
  if (roadmap_->is_of_lanes() || is_obstructed(to) || is_obstructed(from)) return false;
  for (const double gap : {kSmoothedGap, Roadmap::kLeastGap}) {
    if (Roadmap::keeps_gap(source_, before, to, gap) && Roadmap::keeps_gap(source_, to, after, gap))
      return true;
    if (Roadmap::keeps_gap(source_, from, from, gap)) break;
  }
  return false;
}

}  // namespace errand::fleet
