#pragma once

#include "core/rooms/room_map.h"

namespace errand::rooms {

// Joins each region that is too small or too thin to be a room to the neighbour it is most open to,
// and sealed pockets to the nearest room. Rooms are then numbered in reading order.
void absorb_scraps(RoomMap& rooms);

}  // namespace errand::rooms
