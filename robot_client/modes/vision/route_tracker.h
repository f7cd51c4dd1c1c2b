#pragma once

#include <Eigen/Core>

#include "robot_client/modes/vision/recent_frames.h"

namespace errand::client {

// Keeps the driver's pose true to the taught routes: an extended Kalman filter over its odometry and the
// matches.
class RouteTracker {
 public:
  explicit RouteTracker(Robot& robot) : robot_(robot), frames_(robot) {}

  // Takes a frame if the robot has moved far enough, and corrects the driver. True if the robot has
  // turned out to be somewhere else altogether.
  bool look();
  // The same, without any trust in the driver's pose.
  bool look_while_lost();
  // A match of the present view alone.
  std::optional<Fix> glance();

 private:
  void add_frame();
  bool correct_by(const Fix& fix);
  bool relocate();
  void tell_driver(int64_t floor_id);

  // A match from all routes that awaits a second one, and the driver's pose when it was made.
  struct Lead {
    Fix fix;
    Pose odometry;
  };

  Robot& robot_;
  RecentFrames frames_;
  int64_t floor_id_ = 0;
  Pose pose_;
  // Of x, y and yaw.
  Eigen::Matrix3d covariance_ = Eigen::Matrix3d::Zero();
  double metres_without_fix_ = 0;
  double metres_since_search_ = 0;
  std::optional<Lead> lead_;
};

}  // namespace errand::client
