#pragma once

#include <array>

#include "lib/base/geometry.h"

namespace errand::tags {

// Where a robot thinks it is: an extended Kalman filter over the moves it was told to make and the
// tags it read. Two neighbouring tags give a heading only to about 25 degrees; a row of them, far
// better.
class PoseBelief {
 public:
  PoseBelief(const Pose& pose, double position_error, double yaw_error);

  const Pose& pose() const { return pose_; }

  void turned(double angle);
  void advanced(double distance);
  void read_tag(Point tag, double range);

 private:
  Pose pose_;
  std::array<double, 9> covariance_{};
};

}  // namespace errand::tags
