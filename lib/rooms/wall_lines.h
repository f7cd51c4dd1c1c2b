#pragma once

#include <vector>

#include "lib/rooms/doorways.h"

namespace errand::rooms {

// The gaps in long straight walls: doors, whatever stands behind them, and the fronts of bays along a
// corridor.
std::vector<Doorway> gaps_in_wall_lines(const PlanImage& walls, const WallFaces& faces);

}  // namespace errand::rooms
