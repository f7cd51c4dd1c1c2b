#include "lib/mapping/pose_graph.h"

#include <algorithm>
#include <initializer_list>

#include "lib/base/cancel.h"
#include "lib/mapping/sparse_system.h"

namespace errand::mapping {
namespace {

// A robust measurement keeps half its weight at this chi-square (Cauchy's loss).
constexpr double kHalfWeightAt = 9;
constexpr double kSettled = 1e-3;      // metres or radians
constexpr double kTellingTurn = 0.12;  // radians: a smaller turn is mostly noise, and says nothing of beta
constexpr double kDamping = 1e-6;      // keeps a pose that nothing holds any longer where it is
// What is believed of alpha, beta and curvature before any scan is seen, as standard deviations.
constexpr Sigma kCalibrationPrior{0.2, 0.1};

Calibration adjusted(const Calibration& calibration, const Vector3& by) {
  return {std::clamp(calibration.alpha + by[0], 0.25, 4.0), std::clamp(calibration.beta + by[1], 0.25, 4.0),
          std::clamp(calibration.curvature + by[2], -1.0, 1.0)};
}

// Gauss-Newton with reweighting. The unknowns are the poses, then the calibrations, a block each.
class GaussNewton {
 public:
  explicit GaussNewton(PoseGraph& graph)
      : graph_(graph),
        blocks_(graph.poses.size() + graph.calibrations.size()),
        system_(blocks_, couplings()) {}

  // Returns the largest change made.
  double step() {
    linearize();
    const std::vector<Vector3> changes = system_.solve_changed(descent_);
    double largest = 0;
    for (const Vector3& change : changes) largest = std::max(largest, change.squaredNorm());
    for (size_t i = 0; i < graph_.poses.size(); ++i) graph_.poses[i] = shifted(graph_.poses[i], changes[i]);
    for (size_t robot = 0; robot < graph_.calibrations.size(); ++robot) {
      graph_.calibrations[robot] = adjusted(graph_.calibrations[robot], changes[block_of(robot)]);
    }
    return std::sqrt(largest);
  }

  Vector3 standard_errors(size_t robot) const {
    Vector3 errors;
    for (size_t i = 0; i < 3; ++i) {
      std::vector<Vector3> unit(blocks_, Vector3::Zero());
      unit[block_of(robot)][i] = 1;
      errors[i] = std::sqrt(system_.solve(unit)[block_of(robot)][i]);
    }
    return errors;
  }

 private:
  // How an error changes with one block of unknowns.
  struct Jacobian {
    size_t block;
    Matrix3 matrix;
  };

  size_t block_of(size_t robot) const { return graph_.poses.size() + robot; }

  std::vector<SparseSystem::Coupling> couplings() const {
    std::vector<SparseSystem::Coupling> pairs;
    for (const Constraint& constraint : graph_.constraints) {
      if (constraint.from != kFloorFrame) pairs.emplace_back(constraint.from, constraint.to);
    }
    for (const OdometryConstraint& drive : graph_.odometry) {
      pairs.emplace_back(drive.to - 1, drive.to);
      pairs.emplace_back(drive.to - 1, block_of(drive.robot));
      pairs.emplace_back(drive.to, block_of(drive.robot));
    }
    return pairs;
  }

  Jacobian jacobian_of_base(size_t from, size_t to) const {
    const Pose base = graph_.pose(from);
    const Point seen = base.to_local(graph_.poses[to].position());
    Matrix3 jacobian = -rotation(-base.yaw);
    jacobian.col(2) = Vector3(seen.y, -seen.x, -1);
    return {from, jacobian};
  }

  Jacobian jacobian_of_end(size_t from, size_t to) const { return {to, rotation(-graph_.pose(from).yaw)}; }

  Jacobian jacobian_of_calibration(const OdometryConstraint& drive) const {
    constexpr double kNudge = 1e-6;
    const Calibration& now = graph_.calibrations[drive.robot];
    const Pose expected = true_step(now, drive.moves);
    const auto column = [&](const Calibration& nudged) -> Vector3 {
      return difference(expected, true_step(nudged, drive.moves)) * (1 / kNudge);
    };
    // Fitting beta to noisy reports shrinks it, so the turn that the scans show weighs each drive instead.
    const double reported = now.beta * true_step({}, drive.moves).yaw;
    const double seen = reported + graph_.error(drive)[2];
    const double weight =
        std::abs(seen) > kTellingTurn && seen * reported > 0 ? std::min(seen / reported, 2.0) : 0;
    Matrix3 jacobian;
    jacobian.col(0) = column({now.alpha + kNudge, now.beta, now.curvature});
    jacobian.col(1) = column({now.alpha, now.beta + kNudge, now.curvature}) * weight;
    jacobian.col(2) = column({now.alpha, now.beta, now.curvature + kNudge});
    // A sensor that is mounted a little askew makes a robot seem to drift sideways, so only the heading
    // tells.
    jacobian.col(2).head<2>().setZero();
    return {block_of(drive.robot), jacobian};
  }

  void add(const Vector3& error, Matrix3 information, bool robust,
           std::initializer_list<Jacobian> jacobians) {
    poll_cancel();
    if (robust) information /= 1 + chi_square(error, information) / kHalfWeightAt;
    for (const Jacobian* a = jacobians.begin(); a != jacobians.end(); ++a) {
      if (a->block == kFloorFrame) continue;
      const Matrix3 weighted = a->matrix.transpose() * information;
      descent_[a->block] -= weighted * error;
      for (const Jacobian* b = a; b != jacobians.end(); ++b)
        system_.add(a->block, b->block, weighted * b->matrix);
    }
  }

  void linearize() {
    system_.clear();
    descent_.assign(blocks_, Vector3::Zero());
    for (const Constraint& constraint : graph_.constraints) {
      add(graph_.error(constraint), constraint.information, constraint.robust,
          {jacobian_of_base(constraint.from, constraint.to),
           jacobian_of_end(constraint.from, constraint.to)});
    }
    for (const OdometryConstraint& drive : graph_.odometry) {
      add(graph_.error(drive), drive.information, true,
          {jacobian_of_base(drive.to - 1, drive.to), jacobian_of_end(drive.to - 1, drive.to),
           jacobian_of_calibration(drive)});
    }
    const Matrix3 prior = kCalibrationPrior.information();
    for (size_t robot = 0; robot < graph_.calibrations.size(); ++robot) {
      const Calibration& now = graph_.calibrations[robot];
      add({now.alpha - 1, now.beta - 1, now.curvature}, prior, false,
          {{block_of(robot), Matrix3::Identity()}});
    }
    for (size_t i = 0; i < graph_.poses.size(); ++i) system_.add(i, i, kDamping * Matrix3::Identity());
  }

  PoseGraph& graph_;
  size_t blocks_;
  SparseSystem system_;
  std::vector<Vector3> descent_;
};

}  // namespace

std::vector<Vector3> optimize(PoseGraph& graph, int max_iterations) {
  GaussNewton solver(graph);
  while (solver.step() > kSettled && --max_iterations > 0) {
  }
  std::vector<Vector3> errors;
  for (size_t robot = 0; robot < graph.calibrations.size(); ++robot) {
    errors.push_back(solver.standard_errors(robot));
  }
  return errors;
}

}  // namespace errand::mapping
