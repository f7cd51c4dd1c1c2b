// The tiles for a new or changed grid. The SQL functions that call these lock the floor and store them.

#include <fmt/core.h>

#include <algorithm>

#include "functions/grid/stored_grid.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/grid/tile_cutter.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

void return_tiles(pg::Call& call, world::Id floor, const grid::Terrain& terrain) {
  grid::cut_tiles(terrain, *floor_layout(floor), [&](std::optional<world::Id> room, const grid::Tile& tile) {
    const Polyline ring = grid::outline(tile.grid, tile.rect);
    call.add_row({room, polygon_wkb({&ring, 1}), grid::encode_tile(tile)});
  });
}

void check_cells(pg::Bytes cells, const grid::Frame& frame) {
  if (cells.size() != frame.size()) {
    throw Error(Fault::bad_argument, fmt::format("cells has {} bytes, but a grid of {} x {} needs {}",
                                                 cells.size(), frame.width, frame.height, frame.size()));
  }
  for (int y = 0; y < frame.height; ++y) {
    poll_cancel();
    const pg::Bytes row = cells.subspan(frame.index({0, y}), frame.width);
    const auto odd = std::ranges::find_if(
        row, [](uint8_t value) { return value > grid::kOccupied && value != grid::kUnknown; });
    if (odd == row.end()) continue;
    throw Error(Fault::bad_argument,
                fmt::format("cell ({}, {}) has the value {}", odd - row.begin(), y, *odd),
                "A cell is 0 (free) to 100 (occupied), or 255 (unknown).");
  }
}

}  // namespace

ERRAND_FUNCTION(errand_tiles_of_cells) {
  const grid::Frame frame{static_cast<int>(call[2].integer()),
                          static_cast<int>(call[3].integer()),
                          call[4].real(),
                          {call[5].real(), call[6].real(), call[7].real()}};
  grid::check_frame(frame);
  const pg::Bytes cells = call[1].bytes();
  check_cells(cells, frame);
  return_tiles(call, call[0].integer(), grid::Terrain(frame, cells));
}

ERRAND_FUNCTION(errand_tiles_cut_again) {
  const world::Id floor = call[0].integer();
  std::optional<grid::Terrain> terrain = stored_terrain(floor);
  if (!terrain) {
    throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no map", path_of(floor)),
                "Load its grid first.");
  }
  if (call[3].boolean()) terrain->clear_heights();
  terrain->add_heights(call[1].reals(), call[2].boolean());
  return_tiles(call, floor, *terrain);
}

}  // namespace errand::functions
