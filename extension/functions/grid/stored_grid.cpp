#include "functions/grid/stored_grid.h"

#include <fmt/core.h>

#include "functions/world/names.h"
#include "lib/base/error.h"
#include "pg/call.h"
#include "pg/query.h"

namespace errand::functions {
namespace {

grid::Tile decode_stored(world::Id id, pg::Bytes data, const std::optional<grid::Frame>& frame) {
  try {
    grid::Tile tile = grid::decode_tile(data);
    if (tile.grid != frame)
      throw Error(Fault::damaged_data, "it was cut from a grid of another size or position");
    return tile;
  } catch (const Error& error) {
    throw Error(Fault::damaged_data, fmt::format("tile {} is damaged: {}", id, error.what()),
                "Load the floor's map again, or delete the tile to make its cells unknown.");
  }
}

}  // namespace

std::optional<grid::Frame> grid_frame(world::Id floor) {
  static pg::Query query(
      "SELECT width, height, resolution, origin_x, origin_y, yaw FROM errand.grid WHERE floor_id = $1");
  const pg::Rows rows = query.read({floor});
  if (rows.empty()) return std::nullopt;
  const pg::Row row = rows[0];
  const grid::Frame frame{static_cast<int>(row[0].integer()),
                          static_cast<int>(row[1].integer()),
                          row[2].real(),
                          {row[3].real(), row[4].real(), row[5].real()}};
  grid::check_frame(frame);
  return frame;
}

void for_each_tile(world::Id floor, const grid::Frame& frame,
                   const std::function<void(world::Id, const grid::Tile&)>& visit) {
  static pg::Query query("SELECT id, data FROM errand.tile WHERE floor_id = $1 ORDER BY id");
  query.for_each({floor}, [&](const pg::Row& row) {
    visit(row[0].integer(), decode_stored(row[0].integer(), row[1].bytes(), frame));
  });
}

grid::Tile stored_tile(world::Id id) {
  static pg::Query query("SELECT data, floor_id FROM errand.tile WHERE id = $1");
  const pg::Rows rows = query.read({id});
  if (rows.empty()) {
    throw Error(Fault::not_found, fmt::format("tile {} does not exist", id),
                "Tiles get new ids when their floor's map or rooms change; ask tiles_for again.");
  }
  return decode_stored(id, rows[0][0].bytes(), grid_frame(rows[0][1].integer()));
}

std::optional<grid::Terrain> stored_terrain(world::Id floor) {
  const std::optional<grid::Frame> frame = grid_frame(floor);
  if (!frame) return std::nullopt;
  grid::Terrain terrain(*frame);
  for_each_tile(floor, *frame, [&](world::Id, const grid::Tile& tile) { grid::paint_tile(tile, terrain); });
  return terrain;
}

ERRAND_FUNCTION(errand_floor_grid) {
  if (call[0].null()) return;
  require(call[1].real_or(0) >= 0, "the height of a robot must not be negative");
  const std::optional<grid::Terrain> terrain = stored_terrain(floor_named(call[0].text()));
  if (!terrain) return;
  const grid::Frame& frame = terrain->frame();
  const grid::OccupancyGrid flat =
      call[1].null() ? terrain->occupancy() : terrain->for_height(call[1].real());
  call.add_row({flat.cells, frame.width, frame.height, frame.resolution, frame.origin.x, frame.origin.y,
                frame.origin.yaw});
}

ERRAND_FUNCTION(errand_tile_data) {
  call.result(grid::encode_tile(stored_tile(call[0].integer())));
}

}  // namespace errand::functions
