#pragma once

#include "core/rooms/room_map.h"

namespace errand::rooms {

// Gives every free cell of the map a room.
RoomMap segment(const grid::OccupancyGrid& map);

}  // namespace errand::rooms
