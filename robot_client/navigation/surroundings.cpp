#include "robot_client/navigation/surroundings.h"

#include <algorithm>
#include <utility>

#include "lib/base/wkb.h"

namespace errand::navigation {
namespace {

constexpr double kFinestCell = 0.05;
constexpr double kMostCells = 160'000;
// Tiles are fetched for this much more than is asked for, which saves most round trips.
constexpr double kTileMargin = 3;
// A sensed point this near to something mapped is that thing.
constexpr double kExplainedWithin = 0.08;
constexpr double kObstacleSpacing = 0.04;
constexpr double kFarthestObstacle = 5;
constexpr size_t kMostObstacles = 2000;

void paint_solid(grid::OccupancyGrid& cells, const Shape& shape) {
  grid::cells_touched(cells.frame, shape, [&](int y, int x0, int x1) {
    std::fill_n(&cells.at({x0, y}), x1 - x0, grid::kOccupied);
  });
}

}  // namespace

void Surroundings::refresh() {
  const int64_t floor_id = robot_.whereabouts().value().floor_id;
  if (floor_id == floor_.id && robot_.session().world_revision() == revision_) return;
  if (floor_id != floor_.id) obstacles_.clear();
  floor_ = site::read_floor_map(
      [this](const std::string& sql, const connection::Parameters& values) {
        return robot_.db().plan(sql, values);
      },
      robot_.profile().id, floor_id);
  revision_ = robot_.session().world_revision();
  tiles_.clear();
  covered_ = {};
}

void Surroundings::hold_tiles(const Box& box) {
  if (covered_.contains(box.low) && covered_.contains(box.high)) return;
  const Box wanted = box.grown(kTileMargin);
  std::vector<int64_t> held;
  for (const auto& [id, bytes] : tiles_) held.push_back(id);
  std::map<int64_t, std::vector<uint8_t>> needed;
  for (const connection::Row tile :
       robot_.db().plan("SELECT * FROM errand._tiles_meeting($1, $2, $3)",
                        {floor_.id, line_wkb(Polyline{wanted.low, wanted.high}).bytes, held})) {
    const int64_t id = tile["id"].integer();
    needed[id] = tile["data"].is_null() ? std::move(tiles_[id]) : tile["data"].bytes();
  }
  tiles_ = std::move(needed);
  covered_ = wanted;
}

// A cell of the window is a whole number of the map's cells, or a whole fraction of one.
grid::OccupancyGrid Surroundings::cells_from_tiles(const grid::Frame& map, const Box& box,
                                                   double wanted_cell) {
  grid::Rect rect = grid::cells_under(map, box);
  if (rect.empty()) rect = {0, 0, 1, 1};
  const double fitting_cell = map.resolution * std::sqrt(static_cast<double>(rect.size()) / kMostCells);
  const int merge = std::max(static_cast<int>(std::lround(wanted_cell / map.resolution - 0.25)),
                             static_cast<int>(std::ceil(fitting_cell / map.resolution)));
  const int split =
      std::max(1, static_cast<int>(map.resolution / std::max(wanted_cell, fitting_cell) + 1e-9));
  const int width = (rect.width() + merge - 1) / merge;
  const int height = (rect.height() + merge - 1) / merge;

  hold_tiles(box);
  std::vector<int> open_count(static_cast<size_t>(width) * height);
  for (const auto& [id, bytes] : tiles_) {
    site::visit_open_cells(bytes, robot_.profile().height, [&](int y, int x0, int x1) {
      if (y < rect.y0 || y >= rect.y1) return;
      int* row = &open_count[static_cast<size_t>((y - rect.y0) / merge) * width];
      for (int x = std::max(x0, rect.x0); x < std::min(x1, rect.x1); ++x) ++row[(x - rect.x0) / merge];
    });
  }

  const Point corner = map.to_floor({1.0 * rect.x0, 1.0 * rect.y0});
  grid::OccupancyGrid cells(
      {width * split, height * split, map.resolution * merge / split, {corner.x, corner.y, map.origin.yaw}},
      grid::kOccupied);
  for (int y = 0; y < cells.frame.height; ++y) {
    for (int x = 0; x < cells.frame.width; ++x) {
      if (open_count[static_cast<size_t>(y / split) * width + x / split] >= merge * merge)
        cells.at({x, y}) = grid::kFree;
    }
  }
  return cells;
}

grid::OccupancyGrid Surroundings::window(const Box& box) {
  const double wanted_cell = std::max(kFinestCell, robot_.profile().radius / 10);
  grid::OccupancyGrid cells;
  if (floor_.grid) {
    cells = cells_from_tiles(*floor_.grid, box, wanted_cell);
  } else {
    const Point size = box.high - box.low;
    const double cell = std::max(wanted_cell, std::sqrt(size.x * size.y / kMostCells));
    cells = {{static_cast<int>(size.x / cell) + 1,
              static_cast<int>(size.y / cell) + 1,
              cell,
              {box.low.x, box.low.y, 0}},
             grid::kFree};
  }
  const Point here = robot_.whereabouts().value().pose.position();
  for (const Shape& shape : floor_.furniture) paint_solid(cells, shape);
  for (const Shape& shape : floor_.forbidden) {
    // It must be able to leave what has been closed around it.
    if (distance(shape, here) >= robot_.profile().radius / 2) paint_solid(cells, shape);
  }
  for (const Point obstacle : obstacles_) {
    if (const auto cell = cells.frame.cell_at(obstacle)) cells.at(*cell) = grid::kOccupied;
  }
  return cells;
}

bool Surroundings::remember(const Polyline& sensed) {
  const Point here = robot_.whereabouts().value().pose.position();
  Polyline known = std::exchange(obstacles_, {});
  const grid::OccupancyGrid mapped = window(Box{here, here}.grown(kFarthestObstacle + 1));
  const size_t known_before = known.size();
  for (const Point point : sensed) {
    if (distance(point, here) < kFarthestObstacle && is_clear(mapped, point, kExplainedWithin) &&
        std::ranges::none_of(known, [&](Point other) { return distance(point, other) < kObstacleSpacing; })) {
      known.push_back(point);
    }
  }
  const bool learnt = known.size() > known_before;
  if (known.size() > kMostObstacles) known.erase(known.begin(), known.end() - kMostObstacles);
  obstacles_ = std::move(known);
  return learnt;
}

bool is_clear(const grid::OccupancyGrid& cells, Point centre, double radius) {
  const std::optional<grid::Cell> middle = cells.frame.cell_at(centre);
  if (!middle) return false;
  const double reach = radius / cells.frame.resolution;
  const int extent = static_cast<int>(reach);
  for (int dy = -extent; dy <= extent; ++dy) {
    for (int dx = -extent; dx <= extent; ++dx) {
      if (dx * dx + dy * dy <= reach * reach && !cells.open({middle->x + dx, middle->y + dy})) return false;
    }
  }
  return true;
}

}  // namespace errand::navigation
