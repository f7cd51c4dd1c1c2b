#include "lib/localization/track.h"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>

namespace errand::localization {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

// Odometry's error is a random walk, so that it does not depend on the rate of the scans: standard
// deviations after one metre and after one radian. They are generous, for worn wheels on carpet.
constexpr Track::Spread kDriftOverMetre{0.08, 0.07};
constexpr Track::Spread kDriftOverRadian{0.06, 0.09};
// For each scan, so that a robot that is nudged while it stands is followed.
constexpr Track::Spread kDriftAtRest{0.003, 0.002};
// Wheels that spin, bump or count the wrong way throw a step out by about this much.
constexpr Track::Spread kSlipSpread{0.2, 0.15};
// The suspicion halves with each scan that agrees with the odometry, and ends below this many metres.
constexpr double kLeastSlip = 0.03;

// Neighbouring echoes share the map's errors, so a view counts as this many independent ones.
constexpr double kIndependentEchoes = 60;
// Metres from its wall at which an echo counts a quarter, by the Geman-McClure weight. The rest is clutter.
constexpr double kInlierMetres = 0.1;
constexpr double kResidualSigma = 0.06;

// The lattice's steps are within Gauss-Newton's reach. It spans this many standard deviations each way.
constexpr Track::Spread kLatticeStep{0.1, 0.025};
constexpr double kLatticeSigmas = 3;
constexpr int kMostTurns = 24;
// The log likelihood that a view gains if all its echoes come to lie on walls.
constexpr double kWholeViewLikelihood = 40;

constexpr int kMostIterations = 10;
constexpr double kConvergedStep = 5e-4;

Vector3d difference(const Pose& a, const Pose& b) {
  return {a.x - b.x, a.y - b.y, wrap_angle(a.yaw - b.yaw)};
}

Vector3d variances(Track::Spread spread) {
  return Vector3d(spread.metres, spread.metres, spread.radians).cwiseAbs2();
}

void turn_echoes(const View& view, double yaw, std::vector<Point>& turned) {
  const double c = std::cos(yaw);
  const double s = std::sin(yaw);
  turned.clear();
  for (const Point echo : view.echoes) turned.push_back({c * echo.x - s * echo.y, s * echo.x + c * echo.y});
}

}  // namespace

Track::Track(const Pose& pose, Spread spread) : pose_(pose) {
  Matrix3d::Map(covariance_.data()).diagonal() = variances(spread);
}

Track::Spread Track::spread() const {
  const auto c = Matrix3d::Map(covariance_.data());
  const double greater_eigenvalue = (c(0, 0) + c(1, 1)) / 2 + std::hypot((c(0, 0) - c(1, 1)) / 2, c(0, 1));
  return {std::sqrt(greater_eigenvalue), std::sqrt(c(2, 2))};
}

void Track::predict(const Pose& motion) {
  const Pose moved = pose_.to_parent(motion);
  Matrix3d jacobian = Matrix3d::Identity();
  jacobian(0, 2) = pose_.y - moved.y;
  jacobian(1, 2) = moved.x - pose_.x;
  auto covariance = Matrix3d::Map(covariance_.data());
  covariance = (jacobian * covariance * jacobian.transpose()).eval();
  covariance.diagonal() += variances(kDriftOverMetre) * norm(motion.position()) +
                           variances(kDriftOverRadian) * std::abs(motion.yaw) + variances(kDriftAtRest) +
                           variances({slip_, 0});
  pose_ = moved;
}

void Track::suspect_slip() {
  Matrix3d::Map(covariance_.data()).diagonal() += variances(kSlipSpread);
  slip_ = kSlipSpread.metres;
}

// Correlative matching, weighed against the prediction, so that the refinement starts in the right valley.
Pose Track::best_on_lattice(const LikelihoodField& field, const View& view) const {
  const auto covariance = Matrix3d::Map(covariance_.data());
  const Matrix3d information = covariance.inverse();
  const auto steps = [&](int axis, double step, int most) {
    return static_cast<int>(
        std::min<double>(kLatticeSigmas * std::sqrt(covariance(axis, axis)) / step + 0.5, most));
  };
  const int step_cells = static_cast<int>(std::lround(kLatticeStep.metres / field.frame().resolution));
  const double step_metres = step_cells * field.frame().resolution;
  const int columns = steps(0, step_metres, LikelihoodField::kMostShiftCells / step_cells);
  const int rows = steps(1, step_metres, LikelihoodField::kMostShiftCells / step_cells);
  const int turns = steps(2, kLatticeStep.radians, kMostTurns);
  const double echo_weight = kWholeViewLikelihood / static_cast<double>(view.echoes.size());

  Pose best = pose_;
  double best_score = -HUGE_VAL;
  std::vector<Point> turned;
  std::vector<uint32_t> cells;
  for (int turn = -turns; turn <= turns; ++turn) {
    const double yaw = pose_.yaw + turn * kLatticeStep.radians;
    turn_echoes(view, yaw, turned);
    field.find_cells(turned, pose_.position(), cells);
    for (int row = -rows; row <= rows; ++row) {
      for (int column = -columns; column <= columns; ++column) {
        const Vector3d offset(column * step_metres, row * step_metres, yaw - pose_.yaw);
        const double squared_sigmas = offset.dot(information * offset);
        if (squared_sigmas > (kLatticeSigmas + 1) * (kLatticeSigmas + 1)) continue;
        const double score = echo_weight * field.likelihood(cells, {column * step_cells, row * step_cells}) -
                             squared_sigmas / 2;
        if (score <= best_score) continue;
        best_score = score;
        best = {pose_.x + offset.x(), pose_.y + offset.y(), yaw};
      }
    }
  }
  return best;
}

// Gauss-Newton with reweighting, on the echoes' distances from walls and the pose's from the prediction.
void Track::correct(const LikelihoodField& field, const View& view) {
  auto covariance = Matrix3d::Map(covariance_.data());
  const Matrix3d prior = covariance.inverse();
  const double echo_information =
      kIndependentEchoes / static_cast<double>(view.echoes.size()) / (kResidualSigma * kResidualSigma);
  Pose pose = best_on_lattice(field, view);
  std::vector<Point> turned;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    Matrix3d hessian = prior;
    Vector3d gradient = prior * difference(pose, pose_);
    turn_echoes(view, pose.yaw, turned);
    for (const Point echo : turned) {
      const LikelihoodField::Slope slope = field.slope(pose.position() + echo);
      const double excess = 1 + slope.distance * slope.distance / (kInlierMetres * kInlierMetres);
      const double weight = echo_information / (excess * excess);
      const Vector3d jacobian(slope.gradient.x, slope.gradient.y, cross(echo, slope.gradient));
      hessian += weight * jacobian * jacobian.transpose();
      gradient += weight * slope.distance * jacobian;
    }
    covariance = hessian.inverse();
    const Vector3d step = -covariance * gradient;
    pose = {pose.x + step.x(), pose.y + step.y(), wrap_angle(pose.yaw + step.z())};
    if (step.norm() < kConvergedStep) break;
  }
  if (slip_ > 0)
    slip_ = std::max(slip_ / 2, std::min(distance(pose.position(), pose_.position()), kSlipSpread.metres));
  if (slip_ < kLeastSlip) slip_ = 0;
  pose_ = pose;
}

}  // namespace errand::localization
