#pragma once

#include <string>

#include "robot_client/client/robot.h"

namespace errand::client {

// Drives to the landmark with this key, and stores what the robot finds on the way. Throws TaskFailed.
void travel_to_landmark(Robot& robot, const std::string& goal);

}  // namespace errand::client
