#pragma once

#include "lib/plan/site.h"

namespace errand::plan {

// How a robot that keeps to lanes gets from one point to the next: straight, or on a grid round what is in
// the way. Null if it cannot. Along a lane it may swerve only a little.
std::shared_ptr<const grid::Path> path_on_lanes(Site& site, const Traveller& traveller, Id floor,
                                                FloorMap::End from, FloorMap::End to, bool is_lane);

}  // namespace errand::plan
