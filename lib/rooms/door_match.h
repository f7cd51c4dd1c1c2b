#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lib/rooms/doors.h"

namespace errand::rooms {

// A link that two of the floor's rooms had before their doors were worked out again.
struct KnownDoor {
  Label a = kNoRoom;
  Label b = kNoRoom;
  std::optional<Point> location;
};

// For each door, the known one that it is: the nearest, or one between the same rooms that has no
// location. Doors are turned round to lead the same way as their match.
std::vector<std::optional<size_t>> match_doors(std::span<Door> doors, std::span<const KnownDoor> known);

}  // namespace errand::rooms
