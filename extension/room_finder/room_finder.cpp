#include "room_finder/room_finder.h"

#include "errand_version.h"
#include "lib/base/cancel.h"

namespace errand::rooms {

const RoomFinder errand_room_finder{kVersion, &cancel_hook, survey, find_doors};

}  // namespace errand::rooms
