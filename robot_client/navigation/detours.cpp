#include "robot_client/navigation/detours.h"

#include <algorithm>
#include <array>

#include "robot_client/navigation/local_search.h"
#include "robot_client/navigation/route.h"

namespace errand::navigation {
namespace {

// Kept beyond what the database asks for, since a path on cells is not exact.
constexpr double kCellSlack = 0.08;
constexpr double kObstacleHorizon = 3;
// A detour leaves the route this far before what is in the way, and may rejoin it this far after.
constexpr double kLeadIn = 2;
constexpr double kLeadOut = 0.75;
constexpr double kRejoinWithin = 0.1;
// A door without a span is taken to be this wide on each side of its point.
constexpr double kHalfDoor = 0.5;

// Half the sides of the windows that are tried in turn.
constexpr std::array kDetourWindows{4.0, 9.5};

// A refuge with room to spare is better, but a tight one nearby beats a long retreat.
struct RefugeSearch {
  double half_side;
  double spare;
};
constexpr std::array<RefugeSearch, 6> kRefugeSearches{
    {{3, 0.16}, {3, 0.04}, {9.5, 0.16}, {9.5, 0.04}, {19, 0.08}, {40, 0.08}}};

LocalSearch search_from(Context& context, Point start, double half_side) {
  const double radius = context.robot.profile().radius;
  LocalSearch search(context.surroundings.window(Box{start, start}.grown(half_side + 2 * radius)), radius,
                     start);
  const site::FloorMap& floor = context.surroundings.floor();
  if (!floor.lanes.empty()) search.keep_to(floor.lanes);
  for (const Shape& shape : floor.forbidden) {
    if (shape.parts.front().size() == 1) search.keep_off(shape, radius + kHalfDoor);
  }
  return search;
}

// Leaves the route at `leave` and rejoins it wherever is nearest from `rejoin` on.
std::optional<Polyline> splice_detour(LocalSearch& search, const Polyline& route, size_t leave,
                                      size_t rejoin) {
  search.add_goals_near({{part_of(route, rejoin, route.size() - 1)}}, kRejoinWithin);
  const std::optional<Polyline> detour = search.find();
  if (!detour) return std::nullopt;
  const auto nearest = std::min_element(
      route.begin() + static_cast<ptrdiff_t>(rejoin), route.end(),
      [&](Point a, Point b) { return distance(a, detour->back()) < distance(b, detour->back()); });
  Polyline spliced = part_of(route, 0, leave);
  spliced.insert(spliced.end(), detour->begin(), detour->end());
  spliced.insert(spliced.end(), std::min(nearest + 1, route.end() - 1), route.end());
  return as_route(spliced);
}

struct Conflict {
  size_t first = 0;
  size_t last = 0;
};

// The first and last point that is taken, looking up to `horizon` and then for as long as they still are.
std::optional<Conflict> conflict_on(const Polyline& route, size_t horizon,
                                    const std::function<bool(Point)>& is_taken) {
  std::optional<Conflict> conflict;
  for (size_t i = 1; i < route.size() && (i <= horizon || (conflict && conflict->last == i - 1)); ++i) {
    if (is_taken(route[i])) conflict = {conflict ? conflict->first : i, i};
  }
  return conflict;
}

}  // namespace

std::optional<Polyline> around_obstacles(Context& context, const Polyline& route) {
  const double too_near = context.robot.profile().radius + kCellSlack;
  const auto is_taken = [&](Point point) {
    return std::ranges::any_of(context.surroundings.obstacles(),
                               [&](Point hit) { return distance(hit, point) < too_near; });
  };
  const size_t last =
      conflict_on(route, index_after(route, 0, kObstacleHorizon), is_taken).value_or(Conflict()).last;
  if (last + 1 == route.size()) return std::nullopt;
  for (const double half_side : kDetourWindows) {
    LocalSearch search = search_from(context, route.front(), half_side);
    if (auto detour = splice_detour(search, route, 0, index_after(route, last, kLeadOut))) return detour;
  }
  return std::nullopt;
}

Polyline tight_gap_ahead(Context& context, const Polyline& route) {
  constexpr double kStep = 0.02;
  const double radius = context.robot.profile().radius;
  const Polyline& obstacles = context.surroundings.obstacles();
  const Polyline ahead = part_of(route, 0, index_after(route, 0, radius + kRouteSpacing));
  if (std::ranges::any_of(
          obstacles, [&](Point hit) { return distance(Shape{{ahead}}, hit) < radius + kRouteSpacing; })) {
    return {};
  }
  const grid::OccupancyGrid cells = context.surroundings.window(bounds({{ahead}}).grown(2 * radius + 1));
  const auto is_solid = [&](Point point) { return !is_clear(cells, point, 1.5 * cells.frame.resolution); };
  for (size_t i = 1; i < ahead.size(); ++i) {
    const Pose from{ahead[i - 1].x, ahead[i - 1].y, bearing(ahead[i - 1], ahead[i])};
    for (int step = 0; step * kStep < distance(ahead[i - 1], ahead[i]); ++step) {
      const double along = step * kStep;
      if (!is_solid(from.to_parent(Point{along, radius})) || !is_solid(from.to_parent(Point{along, -radius})))
        continue;
      // A single point would not do: a plan may start from the free spot beyond it.
      Polyline gap = part_of(route, i - 1, index_after(route, i, 2 * radius));
      gap.front() = from.to_parent(Point{along, 0});
      return gap;
    }
  }
  return {};
}

std::optional<Polyline> around_robots(Context& context, const Polyline& route, size_t leg_end,
                                      const std::vector<Neighbour>& neighbours) {
  const std::optional<Conflict> conflict = conflict_on(route, leg_end, [&](Point point) {
    return std::ranges::any_of(neighbours, [&](const Neighbour& other) {
      return distance(other.held, point) < other.keep_off + kCellSlack / 2;
    });
  });
  if (!conflict || conflict->last + 1 == route.size()) return std::nullopt;
  const size_t leave = index_before(route, conflict->first, kLeadIn);
  LocalSearch search = search_from(context, route[leave], kLeadIn + kDetourWindows.front() - 1);
  for (const Neighbour& other : neighbours) search.keep_off(other.held, other.keep_off + kCellSlack);
  for (const Shape& car : context.surroundings.floor().lift_cars) search.keep_off(car, kHalfDoor);
  return splice_detour(search, route, leave, index_after(route, conflict->last, kLeadOut));
}

std::optional<Polyline> to_refuge(Context& context, const std::vector<Neighbour>& neighbours,
                                  Heeding heeding) {
  const site::FloorMap& floor = context.surroundings.floor();
  for (const auto [half_side, spare] : kRefugeSearches) {
    LocalSearch search = search_from(context, context.position(), half_side);
    search.add_goals_everywhere();
    for (const Neighbour& other : neighbours) {
      const double apart = other.keep_off + std::min(spare, kCellSlack);
      if (heeding == Heeding::everyone || (heeding == Heeding::those_who_ask && other.asks_for_room)) {
        search.keep_off(other.held, apart);
      }
      if (other.goes_first) search.remove_goals_near(other.wanted, other.keep_off + spare);
      if (other.stands()) search.remove_goals_near(other.held, apart);
    }
    for (const Shape& car : floor.lift_cars)
      search.remove_goals_near(car, Passages::kClearOfLift + 2 * kCellSlack);
    if (const auto& lift = context.passages.lift())
      search.remove_goals_near({{{lift->car}}}, Passages::kClearOfLift + 2 * kCellSlack);
    for (const site::Door& door : floor.doors)
      search.remove_goals_near(door.span, context.robot.profile().radius + 2 * kCellSlack);
    if (const std::optional<Polyline> path = search.find()) return as_route(*path);
  }
  return std::nullopt;
}

}  // namespace errand::navigation
