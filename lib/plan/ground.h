#pragma once

#include "lib/grid/bit_grid.h"
#include "lib/grid/tile.h"

namespace errand::plan {

// A floor's tiles as a robot of one height meets them, before furniture and closures.
struct Ground {
  grid::Frame frame;
  grid::BitGrid open;

  explicit Ground(const grid::Frame& where) : frame(where), open(where.width, where.height) {}

  void paint(const grid::Tile& tile, double robot_height) {
    tile.for_each_run([&](int y, int x0, int x1, uint32_t entry) {
      open.set_run(y, x0, x1, !tile.palette[entry].blocks(robot_height));
    });
  }
  bool is_open(Point point) const {
    const std::optional<grid::Cell> cell = frame.cell_at(point);
    return cell && open.open(cell->x, cell->y);
  }
  size_t bytes() const { return open.bytes(); }
};

}  // namespace errand::plan
