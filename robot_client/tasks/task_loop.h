#pragma once

#include "robot_client/client/robot.h"

namespace errand::client {

// Claims tasks and carries them out: for ever, or until none is left that this robot could get.
void run_tasks(Robot& robot, bool until_idle);

}  // namespace errand::client
