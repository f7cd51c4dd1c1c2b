#pragma once

#include <span>
#include <utility>

#include "lib/grid/raster.h"
#include "lib/world/floor_layout.h"

namespace errand::plan {

// The room of each cell, as runs along the rows. It points into the layout.
class RoomRaster {
 public:
  struct Run {
    int end;
    const world::Place* room;  // null where no footprint covers the cells
  };

  RoomRaster(const grid::Frame& frame, const world::FloorLayout& layout);

  std::span<const Run> row(int y) const {
    return std::span(runs_).subspan(first_run_[y], first_run_[y + 1] - first_run_[y]);
  }
  const world::Place* at(grid::Cell cell) const {
    return std::ranges::upper_bound(row(cell.y), cell.x, {}, &Run::end)->room;
  }

  // Calls `visit(y, x0, x1, room)` for all of the rectangle.
  template <typename Visit>
  void for_each_run(const grid::Rect& rect, Visit visit) const {
    for (int y = rect.y0; y < rect.y1; ++y) {
      int x = rect.x0;
      for (const Run& run : row(y)) {
        const int end = std::min(run.end, rect.x1);
        if (x < end) visit(y, std::exchange(x, end), end, run.room);
      }
    }
  }

  size_t bytes() const { return runs_.capacity() * sizeof(Run) + first_run_.capacity() * sizeof(size_t); }

 private:
  std::vector<Run> runs_;
  std::vector<size_t> first_run_;
};

}  // namespace errand::plan
