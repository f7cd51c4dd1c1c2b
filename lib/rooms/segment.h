#pragma once

#include <span>

#include "lib/rooms/room_map.h"

namespace errand::rooms {

// Gives every free cell of the map a room, but for stray ones that are neither joined to a room nor beside
// one. The `fixed` footprints are rooms 1, 2, ... whatever the walls say.
RoomMap segment(const grid::OccupancyGrid& map, std::span<const Shape> fixed = {});

}  // namespace errand::rooms
