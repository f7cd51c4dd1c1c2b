#include "cli/formats/rmf/floor_plan.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/io/console.h"
#include "lib/grid/raster.h"

namespace errand::cli::rmf {
namespace {

using grid::Cell;
using grid::OccupancyGrid;

constexpr double kWallThickness = 0.1;  // What Open-RMF builds its simulated walls with.
constexpr double kLaneWidth = 1.5;      // Of the floor laid under a lane that has none.
constexpr double kBorder = 1.0;
constexpr double kLandingDepth = 0.3;  // From a lift's door to past the wall that is drawn around its shaft.

// The cells within `reach` of a segment. At least half a cell's diagonal, so that they form no gap.
template <typename Visit>
void each_cell_along(const grid::Frame& frame, Segment segment, double reach, Visit visit) {
  reach = std::max(reach, frame.resolution * 0.71);
  Box box;
  box.include(segment.from);
  box.include(segment.to);
  const grid::Rect cells = grid::cells_under(frame, box.grown(reach));
  for (int y = cells.y0; y < cells.y1; ++y) {
    for (int x = cells.x0; x < cells.x1; ++x) {
      const Point centre = frame.centre({x, y});
      if (distance(centre, nearest_on_segment(centre, segment.from, segment.to)) <= reach) visit(Cell{x, y});
    }
  }
}

void fill_ring(OccupancyGrid& map, const Polyline& ring, uint8_t value) {
  grid::cells_inside(map.frame, {{ring}, true}, [&](int y, int x0, int x1) {
    std::fill_n(map.cells.data() + map.frame.index({x0, y}), x1 - x0, value);
  });
}

void fill_rectangle(OccupancyGrid& map, const Pose& frame, Point low, Point high, uint8_t value) {
  fill_ring(map, to_parent(frame, rectangle({low, high})).parts.front(), value);
}

Segment lane_segment(const Level& level, const Lane& lane) {
  return {level.network.waypoints[lane.from].location, level.network.waypoints[lane.to].location};
}

Box drawn_extent(const Level& level, const std::vector<Lift>& lifts) {
  Box box;
  for (const Polyline& ring : level.floors) {
    for (const Point corner : ring) box.include(corner);
  }
  for (const Segment& wall : level.walls) {
    box.include(wall.from);
    box.include(wall.to);
  }
  for (const Waypoint& waypoint : level.network.waypoints) box.include(waypoint.location);
  for (const Lift& lift : lifts) {
    if (!lift.stops.contains(level.name)) continue;
    const Point reach = Point{1, 1} * norm(lift.half_size);
    box.include(lift.pose.position() - reach);
    box.include(lift.pose.position() + reach);
  }
  return box;
}

grid::Frame frame_around(const Box& extent, const Level& level, double resolution) {
  const Box box = extent.grown(kBorder);
  const Point origin{std::floor(box.low.x / resolution) * resolution,
                     std::floor(box.low.y / resolution) * resolution};
  const Point cells = (box.high - origin) * (1 / resolution) + Point{1, 1};
  if (!(cells.x <= grid::kMaxSide && cells.y <= grid::kMaxSide && cells.x * cells.y <= grid::kMaxCells)) {
    throw Error(Fault::over_limit,
                fmt::format("{} is {:.6g} by {:.6g} m, too large for a grid of {} m cells", level.name,
                            extent.high.x - extent.low.x, extent.high.y - extent.low.y, resolution),
                "Check its measurements, or give a coarser --resolution.");
  }
  return {static_cast<int>(cells.x), static_cast<int>(cells.y), resolution, {origin.x, origin.y, 0}};
}

void draw_ground(OccupancyGrid& map, const Level& level, const Box& extent) {
  if (level.floors.empty()) {
    note(fmt::format("{} has no floor polygon; took the box around what is drawn as its floor", level.name));
    fill_rectangle(map, {}, extent.low, extent.high, grid::kFree);
  }
  for (const Polyline& ring : level.floors) fill_ring(map, ring, grid::kFree);
  // Floor polygons are decoration in Open-RMF, so lanes run beyond them too. Narrow floors stay as drawn.
  std::vector<Segment> unfloored;
  for (const Lane& lane : level.network.lanes) {
    const Segment segment = lane_segment(level, lane);
    bool floored = true;
    each_cell_along(map.frame, segment, level.floors.empty() ? kLaneWidth / 2 : 0,
                    [&](Cell cell) { floored = floored && map.open(cell); });
    if (!floored) unfloored.push_back(segment);
  }
  for (const Segment& segment : unfloored) {
    each_cell_along(map.frame, segment, kLaneWidth / 2, [&](Cell cell) { map.at(cell) = grid::kFree; });
  }
  for (const Polyline& ring : level.holes) fill_ring(map, ring, grid::kUnknown);
}

// Clears the doorway between its jambs, whether or not a wall or a gap in the floor was drawn there.
void draw_doorway(OccupancyGrid& map, const Segment& span) {
  const Pose along{span.from.x, span.from.y, bearing(span.from, span.to)};
  const double depth = kWallThickness / 2 + map.frame.resolution;
  fill_rectangle(map, along, {kWallThickness / 2, -depth},
                 {distance(span.from, span.to) - kWallThickness / 2, depth}, grid::kFree);
}

// A door opens through the side of the cabin that it is nearest to.
void draw_lift_door(OccupancyGrid& map, const Lift& lift, const LiftDoor& door) {
  const Point off_side{std::abs(std::abs(door.centre.x) - lift.half_size.x),
                       std::abs(std::abs(door.centre.y) - lift.half_size.y)};
  const bool on_x_side = off_side.x <= off_side.y;
  const Point outward =
      on_x_side ? Point{door.centre.x > 0 ? 1.0 : -1.0, 0} : Point{0, door.centre.y > 0 ? 1.0 : -1.0};
  const double side = on_x_side ? lift.half_size.x : lift.half_size.y;
  const double sideways = cross(outward, door.centre);
  const Pose facing_out = lift.pose.to_parent(Pose{0, 0, bearing({}, outward)});
  const double front = std::max(side, dot(outward, door.centre));
  const double half_front = on_x_side ? lift.half_size.y : lift.half_size.x;
  // The front of the shaft reaches out to the door, so that the void around the cabin stays shut.
  fill_rectangle(map, facing_out, {side, -half_front}, {front + kWallThickness, half_front}, grid::kOccupied);
  fill_rectangle(map, facing_out, {0, sideways - door.width / 2},
                 {front + kLandingDepth, sideways + door.width / 2}, grid::kFree);
}

void draw_lift(OccupancyGrid& map, const Lift& lift, const Level& level) {
  const auto stop = lift.stops.find(level.name);
  const bool passes = level.elevation >= lift.lowest && level.elevation <= lift.highest;
  if (stop == lift.stops.end() && !passes) return;
  const Point shaft = lift.half_size + Point{1, 1} * std::max(kWallThickness, 1.5 * map.frame.resolution);
  fill_rectangle(map, lift.pose, shaft * -1, shaft, grid::kOccupied);
  if (stop == lift.stops.end()) return;
  fill_rectangle(map, lift.pose, lift.half_size * -1, lift.half_size, grid::kFree);
  for (const LiftDoor& door : stop->second.doors) draw_lift_door(map, lift, door);
}

void warn_of_blocked_lanes(const OccupancyGrid& map, const Level& level) {
  for (const Lane& lane : level.network.lanes) {
    bool open = true;
    each_cell_along(map.frame, lane_segment(level, lane), 0,
                    [&](Cell cell) { open = open && map.open(cell); });
    if (open) continue;
    warn(fmt::format("{}: the lane from {} to {} runs into a wall or a hole", level.name,
                     level.network.waypoints[lane.from].name, level.network.waypoints[lane.to].name));
  }
}

}  // namespace

std::optional<OccupancyGrid> draw_level(const Level& level, const std::vector<Lift>& lifts,
                                        double resolution) {
  const Box extent = drawn_extent(level, lifts);
  if (extent.empty()) return std::nullopt;
  OccupancyGrid map(frame_around(extent, level, resolution), grid::kUnknown);
  draw_ground(map, level, extent);
  for (const Segment& wall : level.walls) {
    each_cell_along(map.frame, wall, kWallThickness / 2, [&](Cell cell) { map.at(cell) = grid::kOccupied; });
  }
  for (const Door& door : level.doors) draw_doorway(map, door.span);
  for (const Lift& lift : lifts) draw_lift(map, lift, level);
  warn_of_blocked_lanes(map, level);
  return map;
}

Box map_extent(const Level& level, const std::vector<Lift>& lifts) {
  return drawn_extent(level, lifts).grown(kBorder);
}

OccupancyGrid with_doors_shut(OccupancyGrid map, const Level& level) {
  for (const Door& door : level.doors) {
    each_cell_along(map.frame, door.span, 0, [&](Cell cell) { map.at(cell) = grid::kOccupied; });
  }
  return map;
}

}  // namespace errand::cli::rmf
