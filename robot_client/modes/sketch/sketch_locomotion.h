#pragma once

#include <memory>

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// For a robot that put_on_sketch has put on a sketch: it does its tasks by landmarks alone.
std::unique_ptr<Locomotion> sketch_locomotion(Robot& robot, double patience_seconds);

// Drives such a robot to the landmark with this key. Throws TaskFailed.
void travel_to_landmark(Locomotion& locomotion, const std::string& goal);

}  // namespace errand::client
