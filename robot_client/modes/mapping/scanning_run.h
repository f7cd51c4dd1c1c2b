#pragma once

#include <cstdint>

#include "robot_client/client/robot.h"

namespace errand::client {

// The paper's way of mapping: scan, turn, drive until something is in the way, and again. Stores this
// many scans as one run, which starts where the robot is recorded. Its odometry is the sum of its commands.
void make_scanning_run(Robot& robot, int64_t scans);

}  // namespace errand::client
