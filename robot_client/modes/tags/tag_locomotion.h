#pragma once

#include <memory>

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// For a robot that can only turn, advance and read tags.
std::unique_ptr<Locomotion> tag_locomotion(Robot& robot, double patience_seconds);

}  // namespace errand::client
