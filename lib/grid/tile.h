#pragma once

#include <span>
#include <vector>

#include "lib/grid/raster.h"
#include "lib/grid/terrain.h"

// A tile and its bytes. docs/maps.md describes the format.
namespace errand::grid {

constexpr int kMaxTileSide = 256;

struct Tile {
  // The place in the palette of a cell that belongs to another tile. Columns count from 1.
  static constexpr uint32_t kAbsent = 0;

  struct Run {
    int end = 0;  // the x after its last cell, from the tile's left edge
    uint32_t entry = kAbsent;

    bool operator==(const Run&) const = default;
  };

  Frame grid;  // of the whole floor
  Rect rect;
  std::vector<Column> palette;
  std::vector<std::vector<Run>> rows;

  // Calls `visit(y, x0, x1, index into the palette)` for the cells that it holds, in the floor's cells.
  template <typename Visit>
  void for_each_run(Visit visit) const {
    for (int y = rect.y0; y < rect.y1; ++y) {
      int x = rect.x0;
      for (const Run& run : rows[y - rect.y0]) {
        if (run.entry != kAbsent) visit(y, x, rect.x0 + run.end, run.entry - 1);
        x = rect.x0 + run.end;
      }
    }
  }

  bool holds(Cell cell) const;
};

std::vector<uint8_t> encode_tile(const Tile& tile);
// Throws Fault::damaged_data on anything but a whole, unaltered tile.
Tile decode_tile(std::span<const uint8_t> bytes);

void paint_tile(const Tile& tile, Terrain& terrain);

}  // namespace errand::grid
