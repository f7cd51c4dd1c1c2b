#pragma once

#include <memory>

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// For a robot that put_on_sketch has put on a sketch: it does its tasks by landmarks alone.
std::unique_ptr<Locomotion> sketch_locomotion(Robot& robot);

}  // namespace errand::client
