#include "lib/mapping/survey.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::mapping {
namespace {

constexpr double kLongestMove = 1000;  // metres between two scans: more is damage
constexpr int kSolverSteps = 6;
constexpr Sigma kFixedStart{1e-3, 1e-4};     // the first run's, which fixes the frame
constexpr Sigma kMeasuredStart{0.15, 0.05};  // the others were measured by somebody with a tape

// The standard deviation of an ordinary wheeled robot's odometry, after calibration.
struct Drift {
  double at_rest;
  double per_metre;
  double per_radian;

  double after(double travelled, double turned) const {
    return at_rest + per_metre * travelled + per_radian * turned;
  }
};
constexpr Drift kPositionDrift{0.01, 0.03, 0.05};  // metres
constexpr Drift kHeadingDrift{0.01, 0.04, 0.04};   // radians
// No robot is believed to be more than this many times better or worse, nor judged on fewer drives.
constexpr double kNoiseRange = 3.3;
constexpr size_t kLeastDrives = 20;
// Two poses do not tell when in between the robot turned. Metres sideways for each radian and metre.
constexpr double kSwerveDrift = 0.05;

Matrix3 step_covariance(const OdometryNoise& noise, std::span<const Move> reported) {
  double travelled = 0;
  double turned = 0;
  double swerve = 0;
  for (const Move& move : reported) {
    travelled += std::abs(move.distance);
    turned += std::abs(move.turn + move.final_turn);
    swerve += std::abs(move.turn * move.distance);
  }
  const double along = noise.position * kPositionDrift.after(travelled, turned);
  const Vector3 sigmas(along, along + kSwerveDrift * swerve,
                       noise.heading * kHeadingDrift.after(travelled, turned));
  const Pose end = true_step({}, reported);
  return propagated(rotation(std::atan2(end.y, end.x)), sigmas.cwiseAbs2().asDiagonal());
}

// Scales each robot's noise to the errors that its drives show, going by their median.
void estimate_noise(Survey& survey) {
  std::vector<std::vector<double>> position(survey.noise.size());
  std::vector<std::vector<double>> heading(survey.noise.size());
  for (const OdometryConstraint& drive : survey.graph.odometry) {
    poll_cancel();
    const Vector3 error = survey.graph.error(drive);
    const Matrix3 usual = step_covariance({}, drive.moves).inverse();
    position[drive.robot].push_back(chi_square({error[0], error[1], 0}, usual));
    heading[drive.robot].push_back(chi_square({0, 0, error[2]}, usual));
  }
  const auto scale = [](std::vector<double>& squares, double expected_median) {
    if (squares.size() < kLeastDrives) return 1.0;
    const auto middle = squares.begin() + std::ssize(squares) / 2;
    std::ranges::nth_element(squares, middle);
    return std::clamp(std::sqrt(*middle / expected_median), 1 / kNoiseRange, kNoiseRange);
  };
  for (size_t robot = 0; robot < survey.noise.size(); ++robot) {
    // The medians of chi-square with two degrees of freedom, and with one.
    survey.noise[robot] = {scale(position[robot], 1.39), scale(heading[robot], 0.455)};
  }
}

}  // namespace

Move reported_move(const Run& run, size_t index) {
  const Move move = as_move(run.scans[index - 1].odometry.to_local(run.scans[index].odometry));
  if (std::abs(move.distance) > kLongestMove) {
    throw Error(
        Fault::damaged_data,
        fmt::format("the odometry jumps by {:.0f} m at scan {} of a run", std::abs(move.distance), index + 1),
        "Delete that scan, or begin a new run there.");
  }
  return move;
}

Survey::Survey(std::span<const Run> runs, size_t robots) : noise(robots) {
  graph.calibrations.resize(robots);
  for (const Run& run : runs) {
    for (const size_t index : keyframe_indices(run)) {
      poll_cancel();
      if (keyframes.size() == kMaxKeyframes) {
        throw Error(Fault::over_limit,
                    fmt::format("a map is built from at most {} keyframes", keyframes.size()),
                    "Delete runs that cover the same ground again.");
      }
      Keyframe point{&run, index, {}, surface_of(run.scans[index]), run.start};
      for (size_t i = index == 0 ? 1 : keyframes.back().index + 1; i <= index; ++i) {
        point.moves.push_back(reported_move(run, i));
      }
      graph.poses.push_back(index == 0 ? run.start
                                       : graph.poses.back().to_parent(true_step({}, point.moves)));
      keyframes.push_back(std::move(point));
    }
  }
}

UncertainPose Survey::odometry(size_t i) const {
  const Keyframe& point = keyframes[i];
  return {true_step(graph.calibrations[point.run->robot], point.moves),
          step_covariance(noise[point.run->robot], point.moves)};
}

Constraint Survey::start_constraint(size_t i) const {
  const bool fixed = i == 0 || keyframes[i].run->fixed;
  return {kFloorFrame, i, keyframes[i].start, (fixed ? kFixedStart : kMeasuredStart).information(), !fixed};
}

std::vector<Vector3> Survey::solve(std::vector<Constraint> matches) {
  graph.constraints = std::move(matches);
  graph.odometry.clear();
  for (size_t i = 0; i < keyframes.size(); ++i) {
    poll_cancel();
    if (keyframes[i].starts_run()) {
      graph.constraints.push_back(start_constraint(i));
    } else {
      graph.odometry.push_back(
          {i, keyframes[i].run->robot, keyframes[i].moves, odometry(i).covariance.inverse()});
    }
  }
  std::vector<Vector3> errors = optimize(graph, kSolverSteps);
  estimate_noise(*this);
  return errors;
}

}  // namespace errand::mapping
