#pragma once

// Eigen's assertions call abort(), which would take the server down, and some sit where nothing may throw.
#define EIGEN_NO_DEBUG
#define EIGEN_DONT_PARALLELIZE
#define EIGEN_MPL2_ONLY
#include <Eigen/Core>
#include <Eigen/LU>

#include "lib/base/geometry.h"

// Gaussians over (x, y, yaw), compounded to first order as by Smith, Self and Cheeseman (1990).
namespace errand::mapping {

using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

// Standard deviations of a pose.
struct Sigma {
  double metres;
  double radians;

  Matrix3 covariance() const { return Vector3(metres, metres, radians).cwiseAbs2().asDiagonal(); }
  Matrix3 information() const { return covariance().inverse(); }
};

inline Vector3 difference(const Pose& a, const Pose& b) {
  return {a.x - b.x, a.y - b.y, wrap_angle(a.yaw - b.yaw)};
}
inline Pose shifted(const Pose& pose, const Vector3& by) {
  return {pose.x + by[0], pose.y + by[1], wrap_angle(pose.yaw + by[2])};
}
inline Matrix3 rotation(double yaw) {
  return Matrix3{{std::cos(yaw), -std::sin(yaw), 0}, {std::sin(yaw), std::cos(yaw), 0}, {0, 0, 1}};
}
inline Matrix3 propagated(const Matrix3& jacobian, const Matrix3& covariance) {
  return jacobian * covariance * jacobian.transpose();
}
// The squared Mahalanobis distance.
inline double chi_square(const Vector3& error, const Matrix3& information) {
  return error.dot(information * error);
}

// A pose in some frame, with its covariance in that frame.
struct UncertainPose {
  Pose pose;
  Matrix3 covariance = Matrix3::Zero();

  double position_sigma() const { return std::sqrt(covariance(0, 0) + covariance(1, 1)); }
  double yaw_sigma() const { return std::sqrt(covariance(2, 2)); }

  // Goes on by `step`, which is given in this pose's own frame.
  UncertainPose then(const UncertainPose& step) const {
    const Pose end = pose.to_parent(step.pose);
    const Matrix3 lever{{1, 0, pose.y - end.y}, {0, 1, end.x - pose.x}, {0, 0, 1}};
    return {end, propagated(lever, covariance) + propagated(rotation(pose.yaw), step.covariance)};
  }
  UncertainPose reversed() const {
    const Pose back = pose.to_local(Pose{});
    Matrix3 jacobian = rotation(-pose.yaw);
    jacobian.col(2) = Vector3(-back.y, back.x, 1);
    return {back, propagated(jacobian, covariance)};
  }
};

}  // namespace errand::mapping
