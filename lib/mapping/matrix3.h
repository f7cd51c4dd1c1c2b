#pragma once

#include <array>
#include <cstddef>

#include "lib/base/geometry.h"

// Algebra on (x, y, yaw). Eigen is kept to the sparse solver, where its assertions are under control.
namespace errand::mapping {

struct Vector3 : std::array<double, 3> {
  Vector3(double a = 0, double b = 0, double c = 0) : array{a, b, c} {}
};

inline Vector3 operator+(const Vector3& a, const Vector3& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Vector3 operator*(const Vector3& a, double scale) {
  return {a[0] * scale, a[1] * scale, a[2] * scale};
}
inline double inner(const Vector3& a, const Vector3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Vector3 difference(const Pose& a, const Pose& b) {
  return {a.x - b.x, a.y - b.y, wrap_angle(a.yaw - b.yaw)};
}
inline Pose shifted(const Pose& pose, const Vector3& by) {
  return {pose.x + by[0], pose.y + by[1], wrap_angle(pose.yaw + by[2])};
}

// Rows.
struct Matrix3 : std::array<Vector3, 3> {
  Matrix3(const Vector3& a = {}, const Vector3& b = {}, const Vector3& c = {}) : array{a, b, c} {}
};

inline Matrix3 diagonal(double a, double b, double c) {
  return {{a, 0, 0}, {0, b, 0}, {0, 0, c}};
}
inline Matrix3 covariance_of(double metres, double radians) {
  return diagonal(metres * metres, metres * metres, radians * radians);
}
inline Matrix3 rotation(double yaw) {
  return {{std::cos(yaw), -std::sin(yaw), 0}, {std::sin(yaw), std::cos(yaw), 0}, {0, 0, 1}};
}
inline Matrix3 outer(const Vector3& a, const Vector3& b) {
  return {b * a[0], b * a[1], b * a[2]};
}
inline Matrix3 transposed(const Matrix3& m) {
  return {{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}};
}
inline Matrix3 operator+(const Matrix3& a, const Matrix3& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Matrix3 operator*(const Matrix3& m, double scale) {
  return {m[0] * scale, m[1] * scale, m[2] * scale};
}
inline Vector3 operator*(const Matrix3& m, const Vector3& v) {
  return {inner(m[0], v), inner(m[1], v), inner(m[2], v)};
}
inline Matrix3 operator*(const Matrix3& a, const Matrix3& b) {
  const Matrix3 columns = transposed(b);
  return {columns * a[0], columns * a[1], columns * a[2]};
}

inline Matrix3 inverse(const Matrix3& m) {
  const auto across = [](const Vector3& a, const Vector3& b) {
    return Vector3{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  };
  const Matrix3 cofactors{across(m[1], m[2]), across(m[2], m[0]), across(m[0], m[1])};
  return transposed(cofactors) * (1 / inner(m[0], cofactors[0]));
}

// The covariance of `map * v`, given that of v.
inline Matrix3 mapped(const Matrix3& map, const Matrix3& covariance) {
  return map * covariance * transposed(map);
}
// The squared length of `error` in standard deviations.
inline double chi_square(const Vector3& error, const Matrix3& information) {
  return inner(error, information * error);
}

// A pose in some frame, with the covariance of its (x, y, yaw) in that frame.
struct UncertainPose {
  Pose pose;
  Matrix3 covariance;

  // Goes on by `step`, which is given in this pose's own frame.
  UncertainPose then(const UncertainPose& step) const {
    const Pose end = pose.to_parent(step.pose);
    const Matrix3 lever{{1, 0, pose.y - end.y}, {0, 1, end.x - pose.x}, {0, 0, 1}};
    return {end, mapped(lever, covariance) + mapped(rotation(pose.yaw), step.covariance)};
  }
  UncertainPose reversed() const {
    const Pose back = pose.to_local(Pose{});
    Matrix3 slope = rotation(-pose.yaw);
    slope[0][2] = -back.y;
    slope[1][2] = back.x;
    return {back, mapped(slope, covariance)};
  }
};

inline double position_spread(const UncertainPose& pose) {
  return std::sqrt(pose.covariance[0][0] + pose.covariance[1][1]);
}

}  // namespace errand::mapping
