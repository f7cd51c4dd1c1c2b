// Planning on one floor's grid.

#include <fmt/core.h>

#include "functions/grid/stored_grid.h"
#include "functions/plan/floors.h"
#include "functions/world/names.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "pg/call.h"
#include "pg/query.h"

namespace errand::functions {
namespace {

constexpr size_t kMostPairs = 100'000'000;
// Tiles are sent for this much to either side of the robot, so that it can swerve.
constexpr double kTileMargin = 0.5;

// Reads the radius and height at `first` and after it.
plan::Traveller sized(pg::Call& call, int first) {
  plan::Traveller traveller;
  traveller.radius = call[first].real();
  traveller.height = call[first + 1].real();
  require(traveller.radius >= 0 && traveller.radius <= 100, "radius must be from 0 to 100 metres");
  require(traveller.height >= 0 && traveller.height <= 100, "height must be from 0 to 100 metres");
  return traveller;
}

grid::Mode mode_named(const std::string& name) {
  if (name == "safe") return grid::Mode::safe;
  if (name == "shortest") return grid::Mode::shortest;
  throw Error(Fault::bad_argument, fmt::format("\"{}\" is not a mode", name),
              "The modes are 'safe' and 'shortest'.");
}

Polyline points_in(const pg::Field& array) {
  Polyline points;
  for (const pg::Field& element : array.elements()) {
    poll_cancel();
    points.push_back(element.null() ? Point{NAN, NAN} : element.point());
  }
  return points;
}

// The cells under the path in order, then squares round them that are as wide as the robot needs.
std::vector<grid::Rect> needed_cells(const grid::Frame& frame, const Polyline& path, double radius) {
  std::vector<grid::Rect> needed{grid::rect_of(*frame.cell_at(path.front()))};
  for (size_t i = 1; i < path.size(); ++i) {
    const int samples = static_cast<int>(2 * distance(path[i - 1], path[i]) / frame.resolution) + 1;
    for (int k = 1; k <= samples; ++k) {
      const auto cell =
          frame.cell_at(path[i - 1] + (path[i] - path[i - 1]) * (static_cast<double>(k) / samples));
      if (cell && grid::rect_of(*cell) != needed.back()) needed.push_back(grid::rect_of(*cell));
    }
  }
  const int margin = radius > 0 ? static_cast<int>(std::ceil((radius + kTileMargin) / frame.resolution)) : 1;
  for (size_t i = 0, count = needed.size(); i < count; ++i) needed.push_back(needed[i].grown(margin));
  return needed;
}

// A tile with only walls there adds nothing: what a robot does not hold counts as closed.
bool has_open_cell_in(const grid::Tile& tile, const grid::Rect& wanted, const plan::Ground& ground) {
  const grid::Rect rect = wanted.within(tile.rect);
  for (int y = rect.y0; y < rect.y1 && !rect.empty(); ++y) {
    for (int x = rect.x0; x < rect.x1; ++x) {
      if (ground.open.open(x, y) && tile.holds({x, y})) return true;
    }
  }
  return false;
}

}  // namespace

ERRAND_FUNCTION(errand_plan_path) {
  const Point start = call[1].point();
  const Point goal = call[2].point();
  const plan::Traveller traveller = sized(call, 3);
  const grid::Mode mode = mode_named(call[5].text());
  const auto map = floor_map(floor_named(call[0].text()), traveller);
  if (map == nullptr) return;
  if (const std::optional<grid::Path> path = map->planner().plan(start, goal, mode)) {
    call.add_row({path->length, map->planner().clearance(path->points, mode), line_wkb(path->points)});
  }
}

ERRAND_FUNCTION(errand_path_costs) {
  const Polyline starts = points_in(call[1]);
  const Polyline goals = points_in(call[2]);
  if (starts.size() * goals.size() > kMostPairs)
    throw Error(Fault::over_limit, "a cost matrix may have at most 100 million pairs");
  const auto map = floor_map(floor_named(call[0].text()), sized(call, 3));
  if (map == nullptr) return;
  map->planner().lengths(starts, goals, [&](size_t start, size_t goal, double length) {
    call.add_row({start + 1, goal + 1, length});
  });
}

ERRAND_FUNCTION(errand_tiles_for) {
  static pg::Query tiles(
      "SELECT t.id, p.name, t.bounds, octet_length(t.data) FROM errand.tile t "
      "LEFT JOIN errand.place p ON p.id = t.place_id WHERE t.floor_id = $1 ORDER BY t.id");
  const world::Id floor = floor_named(call[0].text());
  const Point start = call[1].point();
  const Point goal = call[2].point();
  const plan::Traveller traveller = sized(call, 3);
  const auto map = floor_map(floor, traveller);
  const std::optional<grid::Path> path =
      map != nullptr ? map->planner().plan_from_pose(start, goal) : std::nullopt;
  if (!path) return;

  const grid::Frame& frame = map->ground().frame;
  const std::vector<grid::Rect> needed = needed_cells(frame, path->points, traveller.radius);
  grid::Rect all_needed;
  for (const grid::Rect& rect : needed) all_needed = all_needed.joined(rect);

  const pg::Rows rows = tiles.read({floor});
  std::vector<std::pair<ptrdiff_t, size_t>> by_first_use;
  for (size_t i = 0; i < rows.size(); ++i) {
    poll_cancel();
    if (grid::cells_under(frame, bounds(rows[i][2].shape())).within(all_needed).empty()) continue;
    const grid::Tile tile = stored_tile(rows[i][0].integer());
    const auto use = std::ranges::find_if(
        needed, [&](const grid::Rect& rect) { return has_open_cell_in(tile, rect, map->ground()); });
    if (use != needed.end()) by_first_use.emplace_back(use - needed.begin(), i);
  }
  std::ranges::sort(by_first_use);
  for (const auto& [use, index] : by_first_use) {
    const pg::Row row = rows[index];
    call.add_row(
        {row[0].integer(), row[1].text_or_none(), polygon_wkb(row[2].shape().parts), row[3].integer()});
  }
}

}  // namespace errand::functions
