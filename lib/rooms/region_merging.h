#pragma once

#include "lib/rooms/barriers.h"
#include "lib/rooms/room_map.h"

namespace errand::rooms {

// Joins each region that is no room to the neighbour it is most open to, and sealed pockets to the room
// beside them; pockets beside no room lose their label. Labels up to `fixed` are rooms in any case and keep
// their numbers; the others are numbered on from there, down the map.
void merge_regions(RoomMap& rooms, const Barriers& barriers, Label fixed);

}  // namespace errand::rooms
