#pragma once

#include <cstdint>
#include <memory>

#include "lib/grid/occupancy_grid.h"

namespace errand::rooms {

// What keeps rooms apart: a floor's walls without its furniture, and a line across each doorway.
class Barriers {
 public:
  explicit Barriers(const grid::OccupancyGrid& map);

  bool at(grid::Cell cell) const {
    return pixels_[static_cast<size_t>(cell.y / shrink_) * width_ + cell.x / shrink_] != 0;
  }

 private:
  int shrink_;  // cells along the side of a pixel
  int width_;
  int height_;
  std::unique_ptr<uint8_t[]> pixels_;
};

}  // namespace errand::rooms
