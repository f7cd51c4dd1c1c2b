#pragma once

#include "drivers/ros2/network.h"
#include "drivers/ros2/settings.h"

namespace errand::ros2 {

// Listens for a few seconds, and prints what it finds and what is missing. It commands nothing. Returns
// whether the robot could be driven.
bool check_robot(Network& network, const Settings& settings);

}  // namespace errand::ros2
