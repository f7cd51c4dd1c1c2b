#pragma once

#include <string>

#include "drivers/control/path_follower.h"

namespace errand::ros2 {

struct Settings {
  std::string scan_topic = "scan";
  std::string odom_topic = "odom";
  std::string tf_topic = "tf";
  std::string tf_static_topic = "tf_static";
  std::string battery_topic = "battery_state";
  std::string cmd_vel_topic = "cmd_vel";
  std::string initial_pose_topic = "initialpose";

  std::string map_frame = "map";
  // If these are empty, the odometry's messages say.
  std::string odom_frame;
  std::string base_frame;

  std::string db;
  bool own_localization = false;
  bool has_arm = false;
  // Seconds.
  double stale = 0.6;
  double patience = 5;
  double arm_timeout = 120;
  control::Limits limits{.latency = 0.1};
};

}  // namespace errand::ros2
