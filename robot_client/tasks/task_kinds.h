#pragma once

#include <span>

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

struct TaskKind {
  const char* name;
  bool (*can_do)(const Robot& robot, const Locomotion& locomotion);
  // Returns once the task has ended, or has been set aside. Throws TaskFailed otherwise.
  void (*carry_out)(Robot& robot, Locomotion& locomotion);
};

// All that this client knows.
std::span<const TaskKind> task_kinds();

}  // namespace errand::client
