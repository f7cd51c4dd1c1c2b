#pragma once

#include <functional>
#include <optional>

#include "lib/grid/tile.h"
#include "lib/world/floor_layout.h"

namespace errand::grid {

// Gives each cell to one tile: that of its room, or for a wall that of a room beside it. A room larger
// than kMaxTileSide is split evenly. Tiles that would be all unknown are left out.
void cut_tiles(const Terrain& terrain, const world::FloorLayout& layout,
               const std::function<void(std::optional<world::Id> room, const Tile& tile)>& emit);

}  // namespace errand::grid
