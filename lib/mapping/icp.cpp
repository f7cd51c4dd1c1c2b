#include "lib/mapping/icp.h"

#include <algorithm>
#include <nanoflann.hpp>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr double kPairingDistance = 0.35;  // metres: a few cells of the search that gave the guess
// Cosines between two normals: roughly the same side of an obstacle, and the same flat face.
constexpr double kSameSide = 0.3;
constexpr double kSameFace = 0.8;
constexpr double kInlierMargin = 0.03;  // metres, beyond two sigmas of range noise: the poses' own error
constexpr double kLossSigmas = 3;       // a residual this large keeps a quarter of its weight
constexpr double kCornerWeight = 0.3;   // off a flat face, two beams seldom hit the same spot
// Errors of neighbouring beams go together, so this many points count as one measurement.
constexpr double kPointsPerMeasurement = 3;
// Noise in the normals alone gives about this share of the information to a direction that no face holds.
constexpr double kDegenerateShare = 0.01;
constexpr int kMaxIcpSteps = 20;
constexpr Sigma kConverged{1e-3, 2e-4};
// However many points agree, the sensor's own errors remain.
constexpr Sigma kSensorBias{0.008, 0.002};

struct PointSource {
  Surface points;

  size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(size_t i, size_t axis) const { return axis == 0 ? points[i].at.x : points[i].at.y; }
  template <typename Bounds>
  bool kdtree_get_bbox(Bounds& /*unused*/) const {
    return false;
  }
};

// A nanoflann result set.
struct NearestFacing {
  using DistanceType = double;

  const Surface& points;
  Point normal;
  double squared_distance;
  const SurfacePoint* found = nullptr;

  static bool full() { return true; }
  static void sort() {}  // Newer versions ask for it.
  double worstDist() const { return squared_distance; }
  bool addPoint(double squared, size_t i) {
    if (squared < squared_distance && dot(points[i].normal, normal) > kSameSide) {
      squared_distance = squared;
      found = &points[i];
    }
    return true;
  }
};

double pair_variance(const SurfacePoint& a, const SurfacePoint& b) {
  return (a.noise * a.noise + b.noise * b.noise) / 2;
}

bool lies_on(const SurfacePoint& point, const SurfacePoint& other) {
  const Point gap = point.at - other.at;
  const double tolerance = kInlierMargin + 2 * std::sqrt(pair_variance(point, other));
  return std::abs(dot(gap, other.normal)) < tolerance && norm(gap) < 2 * tolerance;
}

struct NormalEquations {
  Matrix3 information = Matrix3::Zero();
  Vector3 descent = Vector3::Zero();
  double point_weight = 0;  // of one perfect pair
  int inliers = 0;

  void add(Point arm, Point gap, Point direction, double weight) {
    const Vector3 jacobian(direction.x, direction.y, cross(arm, direction));
    information.noalias() += jacobian * (weight * jacobian).transpose();
    descent -= jacobian * (weight * dot(gap, direction));
  }
};

// `leniency` widens the loss, so that early steps are drawn by pairs that are still far apart.
NormalEquations linearize(const Surface& source, const IcpTarget& target, const Pose& pose, double leniency) {
  const Point forward = polar(1, pose.yaw);
  NormalEquations equations;
  for (SurfacePoint point : source) {
    const Point arm = turned(point.at, forward);
    point.at = arm + pose.position();
    point.normal = turned(point.normal, forward);
    const SurfacePoint* other = target.correspondence(point.at, point.normal, kPairingDistance);
    if (other == nullptr) continue;
    equations.inliers += lies_on(point, *other) ? 1 : 0;
    const Point gap = point.at - other->at;
    const double variance = pair_variance(point, *other);
    equations.point_weight = 1 / (variance * kPointsPerMeasurement);
    const auto weight = [&](double miss) {
      const double damping = 1 + miss * miss / (kLossSigmas * kLossSigmas * variance * leniency * leniency);
      return equations.point_weight / (damping * damping);
    };
    if (point.flat() && other->flat()) {
      if (dot(point.normal, other->normal) < kSameFace) continue;
      const Point sum = point.normal + other->normal;
      const Point normal = sum * (1 / norm(sum));
      equations.add(arm, gap, normal, weight(dot(gap, normal)));
    } else if (point.flat() || other->flat()) {
      const Point normal = point.flat() ? point.normal : other->normal;
      equations.add(arm, gap, normal, kCornerWeight * weight(dot(gap, normal)));
    } else {
      equations.add(arm, gap, {1, 0}, kCornerWeight * weight(norm(gap)));
      equations.add(arm, gap, {0, 1}, kCornerWeight * weight(norm(gap)));
    }
  }
  return equations;
}

// Noise in the normals makes a bare corridor seem to fix the position along it. Frees the weakest
// direction unless real faces stand across it.
void drop_degenerate_direction(NormalEquations& equations) {
  const Matrix3& h = equations.information;
  const Point weak = polar(1, std::atan2(2 * h(0, 1), h(0, 0) - h(1, 1)) / 2 + std::numbers::pi / 2);
  const Vector3 direction(weak.x, weak.y, 0);
  const double along = chi_square(direction, h);
  if (along <= 0 || along > equations.point_weight + kDegenerateShare * (h(0, 0) + h(1, 1))) return;
  const Matrix3 projection = Matrix3::Identity() - direction * direction.transpose();
  equations.information = propagated(projection, h);
  equations.descent = projection * equations.descent;
}

}  // namespace

struct IcpTarget::Index {
  explicit Index(const Surface& surface) : source{filled(surface)}, tree(2, source) {}

  PointSource source;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointSource>, PointSource, 2> tree;
};

IcpTarget::IcpTarget(const Surface& surface) : index_(std::make_unique<Index>(surface)) {}
IcpTarget::~IcpTarget() = default;

const Surface& IcpTarget::surface() const {
  return index_->source.points;
}

const SurfacePoint* IcpTarget::correspondence(Point at, Point normal, double within) const {
  NearestFacing nearest{surface(), normal, within * within};
  const double query[] = {at.x, at.y};
  index_->tree.findNeighbors(nearest, query, {});
  return nearest.found;
}

bool IcpTarget::touches(const SurfacePoint& point) const {
  const SurfacePoint* other = correspondence(point.at, point.normal, kPairingDistance);
  return other != nullptr && lies_on(point, *other);
}

IcpResult icp(const Surface& source, const IcpTarget& target, const Pose& guess,
              const UncertainPose& expected) {
  const Matrix3 prior = expected.covariance.inverse();
  Pose pose = guess;
  NormalEquations equations;
  for (int step = 0; step < kMaxIcpSteps; ++step) {
    poll_cancel();
    const double leniency = step < 2 ? 2 : 1;
    equations = linearize(source, target, pose, leniency);
    drop_degenerate_direction(equations);
    const Vector3 descent = equations.descent + prior * difference(expected.pose, pose);
    const Vector3 change = Matrix3(equations.information + prior).inverse() * descent;
    pose = shifted(pose, change);
    if (leniency == 1 && chi_square(change, kConverged.information()) < 1) break;
  }
  // Adds a covariance to an information matrix that may have no inverse.
  const Matrix3 discount = Matrix3::Identity() + equations.information * kSensorBias.covariance();
  return {pose, discount.inverse() * equations.information, equations.inliers};
}

}  // namespace errand::mapping
