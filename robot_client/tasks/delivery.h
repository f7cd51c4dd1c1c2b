#pragma once

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// Goes from stop to stop, and waits at each for a person. The database ends the task, or sets it aside.
void deliver(Robot& robot, Locomotion& locomotion);

}  // namespace errand::client
