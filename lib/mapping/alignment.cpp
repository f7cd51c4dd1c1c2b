#include "lib/mapping/alignment.h"

#include <algorithm>
#include <nanoflann.hpp>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr double kPairingDistance = 0.35;
constexpr int kMaxAlignmentSteps = 20;
// Errors of neighbouring beams go together, so this many points count as one measurement.
constexpr double kPointsPerMeasurement = 3;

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
    if (squared < squared_distance && dot(points[i].normal, normal) > 0.3) {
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
  const double tolerance = 0.03 + 2 * std::sqrt(pair_variance(point, other));
  return std::abs(dot(gap, other.normal)) < tolerance && norm(gap) < 2 * tolerance;
}

// The normal equations of one step.
struct Pull {
  Matrix3 information;
  Vector3 descent;
  double point_weight = 0;  // of one perfect pair
  int touching = 0;

  void add(Point arm, Point gap, Point direction, double weight) {
    const Vector3 slope{direction.x, direction.y, cross(arm, direction)};
    information = information + outer(slope, slope * weight);
    descent = descent + slope * (-weight * dot(gap, direction));
  }
};

// `leniency` widens the loss, so that early steps are drawn by pairs that are still far apart.
Pull pull_on(const Surface& source, const Target& target, const Pose& pose, double leniency) {
  const Point forward = polar(1, pose.yaw);
  Pull pull;
  for (SurfacePoint point : source) {
    const Point arm = turned(point.at, forward);
    point.at = arm + pose.position();
    point.normal = turned(point.normal, forward);
    const SurfacePoint* other = target.counterpart(point.at, point.normal, kPairingDistance);
    if (other == nullptr) continue;
    pull.touching += lies_on(point, *other) ? 1 : 0;
    const Point gap = point.at - other->at;
    const double variance = pair_variance(point, *other);
    pull.point_weight = 1 / (variance * kPointsPerMeasurement);
    const auto weight = [&](double miss) {
      const double damping = 1 + miss * miss / (9 * variance * leniency * leniency);
      return pull.point_weight / (damping * damping);
    };
    if (point.flat() && other->flat()) {
      if (dot(point.normal, other->normal) < 0.8) continue;
      const Point sum = point.normal + other->normal;
      const Point normal = sum * (1 / norm(sum));
      pull.add(arm, gap, normal, weight(dot(gap, normal)));
    } else if (point.flat() || other->flat()) {
      const Point normal = point.flat() ? point.normal : other->normal;
      pull.add(arm, gap, normal, 0.3 * weight(dot(gap, normal)));
    } else {
      pull.add(arm, gap, {1, 0}, 0.3 * weight(norm(gap)));
      pull.add(arm, gap, {0, 1}, 0.3 * weight(norm(gap)));
    }
  }
  return pull;
}

// Noise in the normals makes a bare corridor seem to fix the position along it. Frees the weakest
// direction unless real faces stand across it.
void forget_false_grip(Pull& pull) {
  const Matrix3& h = pull.information;
  const Point weak = polar(1, std::atan2(2 * h[0][1], h[0][0] - h[1][1]) / 2 + std::numbers::pi / 2);
  const Vector3 direction{weak.x, weak.y, 0};
  const double grip = chi_square(direction, h);
  if (grip <= 0 || grip > pull.point_weight + 0.01 * (h[0][0] + h[1][1])) return;
  const Matrix3 projection = diagonal(1, 1, 1) + outer(direction, direction * -1);
  pull.information = mapped(projection, h);
  pull.descent = projection * pull.descent;
}

}  // namespace

struct Target::Index {
  explicit Index(const Surface& surface) : source{filled(surface)}, tree(2, source) {}

  PointSource source;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointSource>, PointSource, 2> tree;
};

Target::Target(const Surface& surface) : index_(std::make_unique<Index>(surface)) {}
Target::~Target() = default;

const Surface& Target::surface() const {
  return index_->source.points;
}

const SurfacePoint* Target::counterpart(Point at, Point normal, double within) const {
  NearestFacing nearest{surface(), normal, within * within};
  const double query[] = {at.x, at.y};
  index_->tree.findNeighbors(nearest, query, {});
  return nearest.found;
}

bool Target::touches(const SurfacePoint& point) const {
  const SurfacePoint* other = counterpart(point.at, point.normal, kPairingDistance);
  return other != nullptr && lies_on(point, *other);
}

Alignment align(const Surface& source, const Target& target, const Pose& guess,
                const UncertainPose& expected) {
  const Matrix3 prior = inverse(expected.covariance);
  Pose pose = guess;
  Pull pull;
  for (int step = 0; step < kMaxAlignmentSteps; ++step) {
    poll_cancel();
    const double leniency = step < 2 ? 2 : 1;
    pull = pull_on(source, target, pose, leniency);
    forget_false_grip(pull);
    const Vector3 change =
        inverse(pull.information + prior) * (pull.descent + prior * difference(expected.pose, pose));
    pose = shifted(pose, change);
    if (leniency == 1 && chi_square(change, inverse(covariance_of(1e-3, 2e-4))) < 1) break;
  }
  // However many points agree, the sensor's own errors remain: adds a least covariance.
  const Matrix3 discount = inverse(diagonal(1, 1, 1) + pull.information * covariance_of(0.008, 0.002));
  return {pose, discount * pull.information, pull.touching};
}

}  // namespace errand::mapping
