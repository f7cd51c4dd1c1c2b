#pragma once

#include "lib/rooms/room_map.h"

namespace errand::rooms {

// Joins each region that is too small or too thin to be a room to the neighbour it is most open to,
// and sealed pockets to the nearest room. Labels up to `fixed` are rooms in any case and keep their
// numbers; the others are numbered on from there, down the map.
void absorb_scraps(RoomMap& rooms, Label fixed);

}  // namespace errand::rooms
