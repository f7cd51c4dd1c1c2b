#include "drivers/simulator/tags/slip.h"

namespace errand::tags {
namespace {

// Set so that a 4 m trip round a desk leaves the route about three times, as the paper's robot did.
constexpr double kTurnScatter = 0.12;   // Of the angle.
constexpr double kVeerScatter = 0.15;   // Radians, after one metre.
constexpr double kSkidScatter = 0.025;  // Metres in any direction, after one metre.
constexpr double kMissedReads = 0.15;

}  // namespace

Slip::Slip(std::mt19937_64& random)
    : random_(random), turn_scale_(1 + gauss(0.06)), advance_scale_(1 + gauss(0.03)), veer_(gauss(0.09)) {}

Pose Slip::after_turn(const Pose& pose, double angle) {
  return {pose.x, pose.y, wrap_angle(pose.yaw + angle * (turn_scale_ + gauss(kTurnScatter)))};
}

Pose Slip::after_advance(const Pose& pose, double distance) {
  // Errors add up as a random walk, so they do not depend on the length of a step.
  const double growth = std::sqrt(std::abs(distance));
  return pose.to_parent(Pose{distance * advance_scale_ + gauss(kSkidScatter * growth),
                             gauss(kSkidScatter * growth), distance * veer_ + gauss(kVeerScatter * growth)});
}

bool Slip::misses_read(std::mt19937_64& random) {
  return std::bernoulli_distribution(kMissedReads)(random);
}

double Slip::gauss(double deviation) {
  return deviation * std::normal_distribution<>()(random_);
}

}  // namespace errand::tags
