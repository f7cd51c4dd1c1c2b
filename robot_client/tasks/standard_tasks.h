#pragma once

#include "robot_client/client/robot.h"
#include "robot_client/navigation/navigator.h"

namespace errand::client {

// Teaches the robot fetch, goto and patrol, and to get out of others' way when it is idle.
void add_standard_tasks(Robot& robot, navigation::Navigator& navigator);

}  // namespace errand::client
