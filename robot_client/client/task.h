#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>

#include "drivers/protocol/message.h"

namespace errand::client {

// A claimed row of errand.task.
struct Task {
  int64_t id = 0;
  int64_t token = 0;
  std::string kind;
  // start, picking or carrying. A task that was interrupted comes back at the stage it had reached.
  std::string stage;
  std::optional<int64_t> object_id;
  std::optional<int64_t> place_id;
  int64_t progress = 0;
  protocol::Message details;
};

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

// The task was cancelled or the lease ran out. Handlers let it pass; the robot stops.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace errand::client
