#pragma once

#include <functional>
#include <optional>

#include "lib/grid/tile.h"
#include "lib/world/place.h"

// Reads a floor's grid from its tiles.
namespace errand::functions {

// Empty if the floor has no grid.
std::optional<grid::Frame> grid_frame(world::Id floor);
// Throws on a tile that is damaged or was cut from another grid.
void for_each_tile(world::Id floor, const grid::Frame& frame,
                   const std::function<void(world::Id id, const grid::Tile& tile)>& visit);
grid::Tile stored_tile(world::Id id);
std::optional<grid::Terrain> stored_terrain(world::Id floor);

}  // namespace errand::functions
