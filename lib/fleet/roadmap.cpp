#include "lib/fleet/roadmap.h"

#include "lib/base/cancel.h"
#include "lib/grid/clearance.h"
#include "lib/plan/lanes.h"

namespace errand::fleet {
namespace {

// Metres. Its diagonals stay below kLongestStep, and three rows fit into a corridor that two robots can
// share.
constexpr double kLatticeSpacing = 0.3;
constexpr double kLaneSpacing = 0.4;
// A lattice point with less room than this is moved to where it has, so that there are nodes along each wall.
constexpr double kWantedGap = 0.1;
constexpr double kShiftStep = 0.06;
constexpr int kMostShiftSteps = 4;
// Beyond this gap a wall makes a step no dearer; with none, a step costs twice its length.
constexpr double kAmpleGap = 0.35;
// The share that a step costs more when it leaves an oncoming robot no room on the left.
constexpr double kKeepRightWeight = 0.6;
constexpr double kRayStep = 0.05;

// Metres of driving that are worth it not to stand there.
constexpr double kNarrowRestCost = 12;
constexpr double kDoorwayRestCost = 12;
constexpr double kLiftRestCost = 60;
// Metres from where a robot stands in a lift, and from a doorway beyond its radius, at which it is out of
// them.
constexpr double kClearOfLift = 1.7;
constexpr double kClearOfDoorway = 0.3;

constexpr double kRoot = std::numbers::sqrt2 / 2;
// Anticlockwise from east.
constexpr std::array<Point, 8> kDirections{
    {{1, 0}, {kRoot, kRoot}, {0, 1}, {-kRoot, kRoot}, {-1, 0}, {-kRoot, -kRoot}, {0, -1}, {kRoot, -kRoot}}};

size_t direction_nearest(Point step) {
  return std::ranges::max_element(kDirections, {}, [&](Point direction) { return dot(direction, step); }) -
         kDirections.begin();
}

double gap_at(const Roadmap::Source& source, Point from, Point to, double at_most) {
  const grid::PathPlanner& planner = source.map->planner();
  const grid::Frame& frame = planner.frame();
  const double limit = (planner.radius() + at_most) / frame.resolution;
  return grid::clearance(planner.open(), frame.to_grid(from), frame.to_grid(to), limit) * frame.resolution -
         planner.radius();
}

double passing_room(const Roadmap::Source& source) {
  return separation(source.traveller.radius, source.traveller.radius) + kWantedGap;
}

// What it adds to go from one area into another, or nothing if no open door joins them.
std::optional<double> toll_between(const Roadmap::Source& source, Id from, Id to) {
  constexpr Id kOpenFloor = plan::FloorGraph::kOpenFloor;
  if (from == to) return 0;
  std::optional<double> least;
  for (const plan::FloorGraph::Exit& exit : source.graph.exits_of_area(from)) {
    if (!exit.leaves_floor && exit.to == to && exit.is_open_to(source.traveller))
      least = std::min(least.value_or(HUGE_VAL), exit.cost);
  }
  const bool over_open_floor =
      (from == kOpenFloor || to == kOpenFloor) && !source.graph.open_floor_has_doors();
  return over_open_floor ? 0 : least;
}

}  // namespace

Roadmap::Roadmap(const Source& source)
    : is_of_lanes_(source.graph.keeps_to_lanes(source.traveller, source.map != nullptr) ||
                   source.map == nullptr),
      radius_(source.traveller.radius) {
  const world::FloorLayout& layout = *source.graph.layout();
  for (const world::Link& link : layout.links()) {
    if (!link.span.empty()) doorways_.push_back(link.span);
    const auto leaves_floor = [&](Id end) {
      return layout.find(end) == nullptr || layout.find(end)->kind == world::Kind::lift;
    };
    if (leaves_floor(link.a) == leaves_floor(link.b)) continue;
    const std::optional<Point> car =
        source.map != nullptr && !is_of_lanes_
            ? source.map->crossing(link)
            : world::middle_of(*layout.find(leaves_floor(link.a) ? link.b : link.a));
    if (car) lift_cars_.push_back(*car);
  }
  if (is_of_lanes_) add_lanes(source);
}

Roadmap::Index Roadmap::add(const Node& node) {
  // If the second fails for want of memory, the indexes of the two still agree.
  nodes_.resize(vertices_.size());
  nodes_.push_back(node);
  vertices_.push_back({node.at});
  return static_cast<Index>(nodes_.size() - 1);
}

void Roadmap::add_lanes(const Source& source) {
  const world::FloorLayout& layout = *source.graph.layout();
  std::unordered_map<Id, Index> waypoints;
  std::vector<std::vector<Edge>> edges_of;
  const auto add_point = [&](Point at) {
    edges_of.emplace_back();
    return add({at, at});
  };
  const auto waypoint = [&](Id place) {
    const auto known = waypoints.find(place);
    return known != waypoints.end() ? known->second
                                    : waypoints[place] = add_point(*world::middle_of(*layout.find(place)));
  };
  for (const world::Link* lane : source.graph.lanes()) {
    poll_cancel();
    if (!source.traveller.is_on_its_lanes(*lane)) continue;
    const Index a = waypoint(lane->a);
    const Index b = waypoint(lane->b);
    const auto path_from = [&](Index from, Index to, Id entered) {
      return source.traveller.may_cross(*lane, from == a) &&
                     source.traveller.may_enter(layout, *layout.find(entered))
                 ? plan::path_on_lanes(source.site, source.traveller, source.floor, {nodes_[from].at},
                                       {nodes_[to].at}, true)
                 : nullptr;
    };
    const auto forward = path_from(a, b, lane->b);
    const auto backward = path_from(b, a, lane->a);
    if (forward == nullptr && backward == nullptr) continue;
    Polyline points = densified((forward != nullptr ? forward : backward)->points, kLaneSpacing);
    if (forward == nullptr) std::ranges::reverse(points);
    if (points.size() == 1) points.push_back(points.front());
    const double weight = lane->cost && length(points) > 0 ? std::max(1.0, *lane->cost / length(points)) : 1;
    Index before = a;
    for (size_t i = 1; i < points.size(); ++i) {
      const Index next = i + 1 == points.size() ? b : add_point(points[i]);
      const auto cost = static_cast<float>(weight * distance(points[i - 1], points[i]));
      const float onward = forward != nullptr ? cost : HUGE_VALF;
      const float back = backward != nullptr ? cost : HUGE_VALF;
      edges_of[before].push_back({next, onward, back});
      edges_of[next].push_back({before, back, onward});
      before = next;
    }
  }
  for (size_t i = 0; i < edges_of.size(); ++i) {
    vertices_[i].first_edge = static_cast<Index>(edges_.size());
    edges_.insert(edges_.end(), edges_of[i].begin(), edges_of[i].end());
    vertices_[i].end_edge = static_cast<Index>(edges_.size());
  }
}

Roadmap::Node Roadmap::node_at(const Source& source, Point point) const {
  Node node{point, point};
  if (is_of_lanes_) return node;
  grid::PathPlanner& planner = source.map->planner();
  const grid::Frame& frame = planner.frame();
  const std::optional<grid::Cell> cell = frame.cell_at(point);
  const world::Place* room = cell ? source.map->rooms().at(*cell) : nullptr;
  node.area = room != nullptr ? source.graph.area_of(room) : source.graph.area_nearest(point);
  node.gap = static_cast<float>(gap_at(source, point, point, kAmpleGap));

  const grid::BitGrid& passable = planner.passable();
  // On a coarse grid every open cell is passable, although the robot does not fit along its edge.
  const double body = &passable == &planner.open() ? radius_ : 0;
  const double enough = passing_room(source);
  const Point origin = frame.to_grid(point);
  const Point east = frame.to_grid(point + Point{1, 0}) - origin;
  for (size_t i = 0; i < node.room.size(); ++i) {
    const Point along = east * kDirections[i].x + Point{-east.y, east.x} * kDirections[i].y;
    double free = kRayStep;
    while (free < enough + body && passable.open(grid::cell_of(origin + along * free))) free += kRayStep;
    node.room[i] = static_cast<float>(std::max(free - body, 0.0));
  }
  for (size_t i = 0; i < 4; ++i) node.is_narrow |= node.room[i] + node.room[i + 4] < enough;
  return node;
}

Roadmap::Index Roadmap::lattice_node(const Source& source, int x, int y) {
  const auto within = [](int coordinate) { return coordinate & (kPatchSide - 1); };
  const auto [patch, is_new] = lattice_.try_emplace((static_cast<uint64_t>(x - within(x)) << 32) +
                                                    static_cast<uint64_t>(y - within(y)));
  if (is_new) {
    for (auto& row : patch->second) row.fill(kUntried);
  }
  Index& known = patch->second[within(y)][within(x)];
  if (known == kUntried) known = add_lattice_node(source, x, y);
  return known;
}

Roadmap::Index Roadmap::add_lattice_node(const Source& source, int x, int y) {
  const Pose& origin = source.map->planner().frame().origin;
  const Point regular{(x + 0.5) * kLatticeSpacing, (y + 0.5) * kLatticeSpacing};
  Point best = origin.to_parent(regular);
  double best_score = gap_at(source, best, best, kWantedGap);
  if (best_score + kMostShiftSteps * kShiftStep < kLeastGap) return kNone;
  constexpr double kShiftWeight = 0.1;
  for (int steps = 1; steps <= kMostShiftSteps && best_score < kWantedGap - kShiftWeight * steps * kShiftStep;
       ++steps) {
    for (const Point direction : kDirections) {
      const Point shift = direction * (steps * kShiftStep);
      const Point tried = origin.to_parent(regular + shift);
      const double score = gap_at(source, tried, tried, kWantedGap) - kShiftWeight * norm(shift);
      if (score > best_score) best = tried;
      best_score = std::max(best_score, score);
    }
  }
  if (!keeps_gap(source, best, best, kLeastGap)) return kNone;
  Node node = node_at(source, best);
  node.unshifted = origin.to_parent(regular);
  return add(node);
}

std::vector<Roadmap::Index> Roadmap::nodes_around(const Source& source, const Node& centre) {
  std::vector<Index> around;
  const grid::Frame& frame = source.map->planner().frame();
  if (!frame.cell_at(centre.at)) return around;
  around.reserve(kDirections.size() + 1);
  const grid::Cell square = grid::cell_of(frame.origin.to_local(centre.unshifted) * (1 / kLatticeSpacing));
  for (int y = square.y - 1; y <= square.y + 1; ++y) {
    for (int x = square.x - 1; x <= square.x + 1; ++x) {
      const Index index = lattice_node(source, x, y);
      if (index != kNone && distance(at(index), centre.at) <= kLongestStep) around.push_back(index);
    }
  }
  return around;
}

void Roadmap::add_lattice_edges(const Source& source, Index index) {
  poll_cancel();
  const Node& from = nodes_[index];
  const auto first = static_cast<Index>(edges_.size());
  for (const Index other : nodes_around(source, from)) {
    const Node& to = nodes_[other];
    if (other != index && keeps_gap(source, from, to, kLeastGap))
      edges_.push_back({other, step_cost(source, from, to), step_cost(source, to, from)});
  }
  vertices_[index] = {from.at, first, static_cast<Index>(edges_.size())};
}

bool Roadmap::keeps_gap(const Source& source, const Node& from, const Node& to, double gap) {
  const bool surely_fits = std::min(from.gap, to.gap) >= distance(from.at, to.at) / 2 + gap;
  return surely_fits || keeps_gap(source, from.at, to.at, gap);
}

bool Roadmap::keeps_gap(const Source& source, Point from, Point to, double gap) {
  constexpr double kRounding = 1e-6;
  return gap > -source.traveller.radius && gap_at(source, from, to, gap + kRounding) >= gap - kRounding;
}

float Roadmap::step_cost(const Source& source, const Node& from, const Node& to) {
  const std::optional<double> toll = toll_between(source, from.area, to.area);
  if (!toll || source.restrictions.passed_wrongly(std::array{from.at, to.at}) != nullptr) return HUGE_VALF;
  const double closeness = std::clamp(1 - to.gap / kAmpleGap, 0.0, 1.0);
  const size_t left = (direction_nearest(to.at - from.at) + 2) % 8;
  const double enough = passing_room(source);
  const bool could_be_shared = to.room[left] + to.room[(left + 4) % 8] >= enough - kWantedGap;
  const double lacking = could_be_shared ? std::max(0.0, 1 - to.room[left] / enough) : 0;
  return static_cast<float>(*toll + distance(from.at, to.at) *
                                        (1 + closeness * closeness + kKeepRightWeight * lacking));
}

double Roadmap::rest_cost(const Node& node) const {
  const bool in_lift =
      std::ranges::any_of(lift_cars_, [&](Point car) { return distance(car, node.at) < kClearOfLift; });
  const bool in_doorway = std::ranges::any_of(
      doorways_, [&](const Shape& span) { return distance(span, node.at) < radius_ + kClearOfDoorway; });
  return (in_lift ? kLiftRestCost : 0) + (in_doorway ? kDoorwayRestCost : 0) +
         (node.is_narrow ? kNarrowRestCost : 0);
}

}  // namespace errand::fleet
