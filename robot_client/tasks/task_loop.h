#pragma once

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// The names of the kinds that this robot can do, for its session.
std::vector<std::string> kinds_of_task_for(const Robot& robot, const Locomotion& locomotion);

// Claims tasks and carries them out: for ever, or until none is left that this robot could get.
void run_tasks(Robot& robot, Locomotion& locomotion, bool until_idle);

}  // namespace errand::client
