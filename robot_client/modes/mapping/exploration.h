#pragma once

#include <span>

#include "lib/mapping/motion_model.h"
#include "lib/mapping/scan.h"

namespace errand::mapping {

// Where a mapping robot goes from a scan: a turn, and then straight on until something is in the way, or
// until the next local map would hardly overlap this one. It favours ground away from `visited`, its
// earlier scanning points by odometry. In a dead end it only turns.
Move next_leg(const Scan& scan, std::span<const Point> visited, double robot_radius);

}  // namespace errand::mapping
