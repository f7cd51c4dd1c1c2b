#pragma once

#include <array>

#include "lib/localization/likelihood_field.h"

namespace errand::localization {

// One guess at the robot's pose, as an iterated extended Kalman filter: odometry predicts, and a scan match
// against the likelihood field corrects.
class Track {
 public:
  // Standard deviations.
  struct Spread {
    double metres;
    double radians;
  };

  Track(const Pose& pose, Spread spread);

  const Pose& pose() const { return pose_; }
  // Along the direction that is least known.
  Spread spread() const;

  // `motion` is the odometry's step, in the robot's frame.
  void predict(const Pose& motion);
  // Allows for a gross error in the last step, and in further ones for as long as they need correcting.
  void suspect_slip();
  void correct(const LikelihoodField& field, const View& view);

 private:
  Pose best_on_lattice(const LikelihoodField& field, const View& view) const;

  Pose pose_;
  std::array<double, 9> covariance_{};  // of x, y and yaw
  double slip_ = 0;                     // metres by which a step may be wrong besides
};

}  // namespace errand::localization
