#pragma once

#include "room_finder/room_finder.h"

namespace errand::functions {

// Loads errand_rooms.so when it is first needed.
const rooms::RoomFinder& room_finder();

}  // namespace errand::functions
