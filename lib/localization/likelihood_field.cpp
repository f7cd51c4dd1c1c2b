#include "lib/localization/likelihood_field.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/grid/clearance.h"

namespace errand::localization {
namespace {

// Metres. A finer field gains nothing against a laser's noise; a coarser one only serves a vast floor.
constexpr double kFinestCell = 0.05;
constexpr double kCoarsestCell = 0.15;
constexpr double kMostFieldCells = 40e6;
// Over twice the reach, since the distance transform takes the edge for a wall.
constexpr double kMarginMetres = 2.6;
// Metres by which an echo may miss its wall, from the errors of the map, the laser and the pose together.
constexpr double kEchoSigma = 0.08;
// A beam has gone through a wall once it is this many metres clear of it again. One that grazes never is.
constexpr double kClearOfWall = 0.16;
// Likelihoods are summed as whole numbers, which is faster. This stands for 1.
constexpr int kCertain = 1000;
// A beam that seems to pass a wall and then ends on another has more likely clipped a corner. It counts so
// much.
constexpr double kClippedShare = 0.3;
// What is no wider than this, in metres, is no wall.
constexpr double kSpeckMetres = 0.4;
// How many unknown cells the blurred edge of a wall may have before it.
constexpr int kBlurCells = 2;

// The cells that are not unknown, in the map's own frame.
Box known_part(const grid::OccupancyGrid& map) {
  Box box;
  const double side = map.frame.resolution;
  for (int y = 0; y < map.frame.height; ++y) {
    poll_cancel();
    for (int x = 0; x < map.frame.width; ++x) {
      if (map.at({x, y}) == grid::kUnknown) continue;
      box.include({x * side, y * side});
      box.include({(x + 1) * side, (y + 1) * side});
    }
  }
  return box;
}

// The map's cells from `first` up to `end` that a cell of the field covers, along one axis.
struct CoveredCells {
  int first;
  int end;

  CoveredCells(double low, double side, double resolution, int count) {
    const auto nearest = [&](double at) { return std::floor(at / resolution + 0.5); };
    const double from = side < resolution ? std::floor((low + side / 2) / resolution) : nearest(low);
    const double to = side < resolution ? from + 1 : nearest(low + side);
    first = static_cast<int>(std::clamp<double>(from, 0, count));
    end = static_cast<int>(std::clamp<double>(to, 0, count));
  }
};

// Free, occupied or unknown. A wall outweighs free space, so that a thin one survives.
uint8_t merged_value(const grid::OccupancyGrid& map, CoveredCells columns, CoveredCells rows) {
  uint8_t merged = grid::kUnknown;
  for (int y = rows.first; y < rows.end; ++y) {
    for (int x = columns.first; x < columns.end; ++x) {
      const uint8_t value = map.at({x, y});
      if (value == grid::kUnknown) continue;
      if (!grid::is_open(value)) return grid::kOccupied;
      merged = grid::kFree;
    }
  }
  return merged;
}

// The known part of the map and a margin, in cells of the field's size.
grid::OccupancyGrid resampled(const grid::OccupancyGrid& map) {
  const Box known = known_part(map);
  if (known.empty()) throw Error(Fault::wrong_state, "the map has no walls to localise by");
  const Box box = known.grown(kMarginMetres);
  const Point size = box.high - box.low;
  const double side = std::max(
      {kFinestCell, std::sqrt(size.x * size.y / kMostFieldCells), std::max(size.x, size.y) / grid::kMaxSide});
  if (side > kCoarsestCell) {
    throw Error(Fault::over_limit, "the map is too large to localise on: the limit is 900000 square metres");
  }
  grid::OccupancyGrid result({static_cast<int>(size.x / side), static_cast<int>(size.y / side), side,
                              map.frame.origin.to_parent(Pose{box.low.x, box.low.y, 0})},
                             grid::kUnknown);
  std::vector<CoveredCells> columns;
  columns.reserve(result.frame.width);
  for (int x = 0; x < result.frame.width; ++x)
    columns.emplace_back(box.low.x + x * side, side, map.frame.resolution, map.frame.width);
  for (int y = 0; y < result.frame.height; ++y) {
    poll_cancel();
    const CoveredCells rows(box.low.y + y * side, side, map.frame.resolution, map.frame.height);
    for (int x = 0; x < result.frame.width; ++x) result.at({x, y}) = merged_value(map, columns[x], rows);
  }
  return result;
}

// Makes specks unknown, so that they count as frontiers. Most beams that are aimed at a chair's leg miss it.
void blur_specks(grid::OccupancyGrid& map) {
  std::vector<bool> seen(map.cells.size());
  std::vector<grid::Cell> blob;
  const auto reach = [&](grid::Cell cell) {
    if (map.at(cell) != grid::kOccupied || seen[map.frame.index(cell)]) return;
    seen[map.frame.index(cell)] = true;
    blob.push_back(cell);
  };
  for (int y = 0; y < map.frame.height; ++y) {
    poll_cancel();
    for (int x = 0; x < map.frame.width; ++x) {
      blob.clear();
      reach({x, y});
      Box extent;
      for (size_t next = 0; next < blob.size(); ++next) {  // NOLINT(modernize-loop-convert): it grows.
        const grid::Cell cell = blob[next];
        extent.include({cell.x * map.frame.resolution, cell.y * map.frame.resolution});
        for (int around = 0; around < 9; ++around) reach({cell.x + around % 3 - 1, cell.y + around / 3 - 1});
      }
      if (blob.empty() || errand::distance(extent.low, extent.high) > kSpeckMetres) continue;
      for (const grid::Cell cell : blob) map.at(cell) = grid::kUnknown;
    }
  }
}

bool is_near(const grid::OccupancyGrid& map, grid::Cell cell, int cells, uint8_t value) {
  for (int y = cell.y - cells; y <= cell.y + cells; ++y) {
    for (int x = cell.x - cells; x <= cell.x + cells; ++x) {
      if (map.at({x, y}) == value) return true;
    }
  }
  return false;
}

// Echoes come from where free space ends, and not from inside a thick wall or from its far side. Free space
// may end in the unknown: drawn plans have grey walls and blurred edges.
bool is_surface(const grid::OccupancyGrid& map, grid::Cell cell) {
  return map.at(cell) != grid::kFree && is_near(map, cell, 1, grid::kFree);
}

}  // namespace

LikelihoodField::LikelihoodField(const grid::OccupancyGrid& map) {
  grid::OccupancyGrid field = resampled(map);
  blur_specks(field);
  frame_ = field.frame;
  cells_per_metre_ = 1 / frame_.resolution;
  grid::BitGrid open(frame_.width, frame_.height);
  cells_.assign(frame_.size(), kDistanceBits | kNotOpen);
  bool has_surface = false;
  for (int y = kBlurCells; y + kBlurCells < frame_.height; ++y) {
    poll_cancel();
    open.set_run(y, 0, frame_.width, true);
    for (int x = kBlurCells; x + kBlurCells < frame_.width; ++x) {
      uint8_t& cell = cells_[frame_.index({x, y})];
      if (field.at({x, y}) == grid::kFree) cell = kDistanceBits;
      if (!is_surface(field, {x, y})) continue;
      open.set_run(y, x, x + 1, false);
      if (!is_near(field, {x, y}, kBlurCells, grid::kOccupied)) cell = kFrontier;
      has_surface = has_surface || cell != kFrontier;
    }
  }
  if (!has_surface) throw Error(Fault::wrong_state, "the map has no walls to localise by");

  const int reach = static_cast<int>(std::ceil(kReach * cells_per_metre_));
  const grid::Rect inner = open.rect().grown(-reach);
  grid::distance_transform(open, inner, reach, [&](int y, std::span<const int64_t> quadrupled_squares) {
    uint8_t* cell = &cells_[frame_.index({inner.x0, y})];
    for (const int64_t square : quadrupled_squares) {
      // From the edge of the wall's cell on to its centre.
      const double metres =
          square == 0 ? 0 : (std::sqrt(static_cast<double>(square)) + 1) / 2 * frame_.resolution;
      *cell = (*cell & kNotOpen) | static_cast<uint8_t>(std::min(metres, kReach) / kUnit + 0.25);
      ++cell;
    }
  });
  for (size_t i = 0; i < likelihood_of_cell_.size(); ++i) {
    const double sigmas = static_cast<double>(i & kDistanceBits) * kUnit / kEchoSigma;
    likelihood_of_cell_[i] = static_cast<int>(kCertain * std::exp(-sigmas * sigmas / 2));
  }
}

inline uint8_t LikelihoodField::cell_at(Point at) const {
  const Point p = at * cells_per_metre_;
  if (!(p.x >= 0 && p.y >= 0 && p.x < frame_.width && p.y < frame_.height)) return kDistanceBits | kNotOpen;
  return cells_[frame_.index({static_cast<int>(p.x), static_cast<int>(p.y)})];
}

LikelihoodField::Slope LikelihoodField::slope(Point at) const {
  const Point p = at * cells_per_metre_ - Point{0.5, 0.5};
  if (!(p.x >= 0 && p.y >= 0 && p.x < frame_.width - 1 && p.y < frame_.height - 1)) return {};
  const int x = static_cast<int>(p.x);
  const int y = static_cast<int>(p.y);
  const Point part{p.x - x, p.y - y};
  const double low_left = distance({x, y});
  const double high_left = distance({x, y + 1});
  const double low_rise = distance({x + 1, y}) - low_left;
  const double high_rise = distance({x + 1, y + 1}) - high_left;
  const double low = low_left + part.x * low_rise;
  const double high = high_left + part.x * high_rise;
  return {low + part.y * (high - low),
          Point{low_rise + part.y * (high_rise - low_rise), high - low} * cells_per_metre_};
}

void LikelihoodField::find_cells(std::span<const Point> echoes, Point from,
                                 std::vector<uint32_t>& cells) const {
  const Box inner = Box{{0, 0}, {frame_.width - 1.0, frame_.height - 1.0}}.grown(-kMostShiftCells);
  cells.clear();
  for (const Point echo : echoes) {
    const Point p = (from + echo) * cells_per_metre_;
    if (inner.contains(p)) cells.push_back(frame_.index({static_cast<int>(p.x), static_cast<int>(p.y)}));
  }
}

double LikelihoodField::likelihood(std::span<const uint32_t> cells, grid::Cell shift) const {
  const int offset = shift.y * frame_.width + shift.x;
  int sum = 0;
  for (const uint32_t cell : cells) sum += likelihood_of_cell_[cells_[cell + offset]];
  return static_cast<double>(sum) / kCertain;
}

// Sphere tracing: the distance to the nearest wall is a step that cannot pass one.
bool LikelihoodField::crosses_wall(Point from, Point to) const {
  const double range = errand::distance(from, to);
  const Point heading = (to - from) * (1 / range);
  bool touched = false;
  // It starts clear of a wall that the robot stands against.
  for (double along = kClearOfWall; along < range;) {
    const uint8_t cell = cell_at(from + heading * along);
    const double clear = (cell & kDistanceBits) * kUnit;
    if (touched && clear > kClearOfWall) return true;
    touched = touched || cell == kWallSurface;
    along += std::max(clear - frame_.resolution, frame_.resolution * 0.7);
  }
  return false;
}

Fit LikelihoodField::fit(const View& view, const Pose& pose) const {
  Fit fit;
  const Point laser = pose.to_parent(view.laser);
  const Point forward{std::cos(pose.yaw), std::sin(pose.yaw)};
  const double share = 1 / static_cast<double>(view.echoes.size());
  for (const Point echo : view.echoes) {
    const Point at = pose.position() + forward * echo.x + Point{-forward.y, forward.x} * echo.y;
    const double on_wall = static_cast<double>(likelihood_of_cell_[cell_at(at)]) / kCertain;
    if (crosses_wall(laser, at)) {
      fit.through_walls += share * (1 - on_wall * (1 - kClippedShare));
    } else {
      fit.on_walls += share * on_wall;
    }
  }
  return fit;
}

}  // namespace errand::localization
