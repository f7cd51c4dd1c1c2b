#include "room_finder/room_finder.h"

#include "core/base/cancel.h"
#include "errand_version.h"

namespace errand::rooms {

const RoomFinder errand_room_finder{kVersion, &cancel_hook, survey, find_doors};

}  // namespace errand::rooms
