#pragma once

#include <span>

#include "lib/rooms/room_map.h"

namespace errand::rooms {

// Room n has the free cells whose centres lie in footprint n - 1. The smaller footprint wins an overlap.
RoomMap paint_footprints(const grid::OccupancyGrid& map, std::span<const Shape> footprints);

// Footprints often stop at either face of a wall and leave the threshold between them uncovered. This
// shares such narrow gaps out, and gives all wider uncovered space one more label, which it returns.
Label bridge_gaps(RoomMap& rooms);

}  // namespace errand::rooms
