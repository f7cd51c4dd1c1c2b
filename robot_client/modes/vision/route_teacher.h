#pragma once

#include "robot_client/client/robot.h"

namespace errand::client {

// Stores what the camera sees wherever the robot drives. A route lies on one floor, so each lift ride
// begins another: "NAME 2", "NAME 3" and so on.
class RouteTeacher {
 public:
  RouteTeacher(Robot& robot, std::string name) : robot_(robot), name_(std::move(name)) {}

  // Stores a frame if the robot has moved far enough since the last.
  void look();

 private:
  Robot& robot_;
  std::string name_;
  int routes_begun_ = 0;
  int64_t floor_id_ = 0;
  Point last_at_;
  double position_ = 0;
};

}  // namespace errand::client
