#pragma once

#include "lib/plan/floor_map.h"

namespace errand::plan {

// Where the traveller can stand for a place, best first. There are several where it matters from which
// side it comes, or where obstacles cut the choices off from each other.
//   furniture, or a location:  outside it, within `arm`, and not behind a wall
//   a waypoint:                on it, or as near as the robot fits
//   a room or a floor:         in the open, near its middle
// With an `arm` of 0 a location is treated as a waypoint.
std::vector<Point> find_stands(FloorMap& map, const world::Place& place, std::optional<Point> location,
                               double arm);

}  // namespace errand::plan
