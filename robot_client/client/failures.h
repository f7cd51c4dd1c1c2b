#pragma once

#include <stdexcept>

#include "robot_client/api/caller.h"

namespace errand::client {

using api::Interrupted;

// Thrown by a task's handler to end the task as failed, with this reason.
class TaskFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The robot no longer knows where it is, so trying another goal is no use.
class RobotLost : public TaskFailed {
 public:
  using TaskFailed::TaskFailed;
};

// The driver could not pick or drop, and the object is where it was.
class GripFailed : public TaskFailed {
 public:
  using TaskFailed::TaskFailed;
};

// The robot's own passing trouble, such as a lost order. The task is queued again.
class RobotTrouble : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace errand::client
