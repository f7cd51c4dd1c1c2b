#include "robot_client/modes/tags/pose_belief.h"

#include <Eigen/Core>
#include <Eigen/LU>

namespace errand::tags {
namespace {

using Covariance = Eigen::Map<Eigen::Matrix3d>;

// Standard errors of a poor walker, such as the legged robot of the paper. A better one loses little.
constexpr double kTurnError = 0.25;     // Of the angle.
constexpr double kAdvanceError = 0.12;  // Metres, after one metre.
constexpr double kVeerError = 0.35;     // Radians, after one metre.

constexpr double kSurelyInRange = 0.7;

double squared(double x) {
  return x * x;
}

}  // namespace

PoseBelief::PoseBelief(const Pose& pose, double position_error, double yaw_error) : pose_(pose) {
  Covariance(covariance_.data()).diagonal() << squared(position_error), squared(position_error),
      squared(yaw_error);
}

void PoseBelief::turned(double angle) {
  pose_.yaw = wrap_angle(pose_.yaw + angle);
  Covariance(covariance_.data())(2, 2) += squared(kTurnError * angle);
}

void PoseBelief::advanced(double distance) {
  const Point step = Point{std::cos(pose_.yaw), std::sin(pose_.yaw)} * distance;
  pose_.x += step.x;
  pose_.y += step.y;
  Eigen::Matrix3d jacobian = Eigen::Matrix3d::Identity();
  jacobian(0, 2) = -step.y;
  jacobian(1, 2) = step.x;
  Covariance covariance(covariance_.data());
  covariance = jacobian * covariance * jacobian.transpose();
  covariance.diagonal() +=
      Eigen::Vector3d(squared(kAdvanceError), squared(kAdvanceError), squared(kVeerError)) * distance;
}

// A reading says only that the robot is somewhere within range. Pulling the belief to the tag itself
// would run it ahead on the way in, so it is pulled just as far as the inner part of that disc.
void PoseBelief::read_tag(Point tag, double range) {
  const Point offset = tag - pose_.position();
  const double outside = norm(offset) - kSurelyInRange * range;
  const Point surprise = outside > 0 ? offset * (outside / norm(offset)) : Point{};
  Covariance covariance(covariance_.data());
  const Eigen::Matrix2d spread =
      covariance.topLeftCorner<2, 2>() + Eigen::Matrix2d::Identity() * squared(range / 2);
  const Eigen::Matrix<double, 3, 2> gain = covariance.leftCols<2>() * spread.inverse();
  const Eigen::Vector3d correction = gain * Eigen::Vector2d(surprise.x, surprise.y);
  pose_ = {pose_.x + correction.x(), pose_.y + correction.y(), wrap_angle(pose_.yaw + correction.z())};
  covariance -= gain * covariance.topRows<2>();
}

}  // namespace errand::tags
