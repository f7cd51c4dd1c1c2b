#pragma once

#include <vector>

#include "lib/rooms/room_map.h"

namespace errand::rooms {

// One unbroken stretch of free border between two rooms, in floor coordinates.
struct Door {
  Label a = kNoRoom;
  Label b = kNoRoom;
  Point location;    // where it is widest
  Polyline span;     // from jamb to jamb
  double width = 0;  // of the widest disc that fits at `location`
};

// Widest first. A crack too narrow for any robot counts only where nothing wider joins its rooms.
std::vector<Door> find_doors(const RoomMap& rooms);

}  // namespace errand::rooms
