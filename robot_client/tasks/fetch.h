#pragma once

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// Picks the task's object, after a search if need be, and drops it at the destination. That ends the task.
void fetch(Robot& robot, Locomotion& locomotion);

}  // namespace errand::client
