#pragma once

#include <cstdint>
#include <memory>

#include "lib/grid/occupancy_grid.h"

namespace errand::rooms {

// What lies on a pixel, by how surely it divides rooms.
enum class Barrier : uint8_t {
  none = 0,
  doubtful = 1,   // a line between things that are ragged or were not seen, as furniture and shadows are
  narrowing = 2,  // a line between tidy blocks, which may be thick walls or cupboards
  wall = 255,     // a wall, or a doorway in one
};

// What keeps rooms apart: a floor's walls without its furniture, and a line across each doorway.
class Barriers {
 public:
  explicit Barriers(const grid::OccupancyGrid& map);

  Barrier at(grid::Cell cell) const {
    return Barrier{pixels_[static_cast<size_t>(cell.y / shrink_) * width_ + cell.x / shrink_]};
  }
  // Whether walls are occupied cells, so that unknown ones are shadow. Grey drawings leave walls unknown.
  bool walls_are_marked() const { return walls_are_marked_; }

 private:
  int shrink_;  // cells along the side of a pixel
  int width_;
  int height_;
  bool walls_are_marked_;
  std::unique_ptr<uint8_t[]> pixels_;
};

// Whether the first few cells from `cell` on, in steps of `step`, hold one that the laser hit.
bool was_hit(const grid::OccupancyGrid& map, grid::Cell cell, grid::Cell step);

}  // namespace errand::rooms
