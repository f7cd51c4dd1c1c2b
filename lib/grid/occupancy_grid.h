#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::grid {

// Cell values as in ROS. Values from 1 to 99 are probabilities in per cent.
constexpr uint8_t kFree = 0;
constexpr uint8_t kOccupied = 100;
constexpr uint8_t kUnknown = 255;
// ROS's customary occupied threshold. Unknown lies above it too.
constexpr uint8_t kBlockedFrom = 65;

constexpr int kMaxSide = 32000;
constexpr int64_t kMaxCells = 250'000'000;

inline bool is_open(uint8_t value) {
  return value < kBlockedFrom;
}

struct Cell {
  int x = 0;
  int y = 0;

  bool operator==(const Cell&) const = default;
};

// Where a grid lies on its floor. `origin` is the outer corner of cell (0, 0).
struct Frame {
  int width = 0;
  int height = 0;
  double resolution = 1;
  Pose origin;

  bool operator==(const Frame&) const = default;
  size_t size() const { return static_cast<size_t>(width) * static_cast<size_t>(height); }
  bool contains(Cell c) const { return c.x >= 0 && c.y >= 0 && c.x < width && c.y < height; }
  size_t index(Cell c) const { return static_cast<size_t>(c.y) * static_cast<size_t>(width) + c.x; }

  // Grid units: cell (x, y) spans [x, x + 1) by [y, y + 1).
  Point to_grid(Point on_floor) const {
    const Point local = origin.to_local(on_floor);
    return {local.x / resolution, local.y / resolution};
  }
  Point to_floor(Point in_grid) const { return origin.to_parent(in_grid * resolution); }
  Point centre(Cell c) const { return to_floor({c.x + 0.5, c.y + 0.5}); }

  std::optional<Cell> cell_at(Point on_floor) const {
    const Point p = to_grid(on_floor);
    if (!(p.x >= 0 && p.y >= 0 && p.x < width && p.y < height)) return std::nullopt;
    return Cell{static_cast<int>(p.x), static_cast<int>(p.y)};
  }
};

// Throws unless the frame is finite, not empty and within the limits above.
void check_frame(const Frame& frame);

// A byte a cell, bottom row first.
struct OccupancyGrid {
  Frame frame;
  std::vector<uint8_t> cells;

  OccupancyGrid() = default;
  OccupancyGrid(const Frame& where, uint8_t fill) : frame(where), cells(where.size(), fill) {}

  uint8_t& at(Cell c) { return cells[frame.index(c)]; }
  uint8_t at(Cell c) const { return cells[frame.index(c)]; }
  bool open(Cell c) const { return frame.contains(c) && is_open(at(c)); }
};

}  // namespace errand::grid
