#include "lib/mapping/survey.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::mapping {
namespace {

constexpr double kPointsApart = 0.3;   // metres
constexpr double kPointsTurned = 0.2;  // radians
constexpr double kLongestMove = 1000;
constexpr int kSolverSteps = 6;

// Odometry can stand still while the robot is pushed or turned. Then most readings change.
bool same_view(const Scan& a, const Scan& b) {
  int balance = 0;
  for (size_t beam = 0; beam < std::min(a.ranges.size(), b.ranges.size()); ++beam) {
    if (!a.has_echo(beam) || !b.has_echo(beam)) continue;
    const float change = std::abs(a.ranges[beam] - b.ranges[beam]);
    balance += change > 0.1F + 0.05F * std::min(a.ranges[beam], b.ranges[beam]) ? -1 : 2;
  }
  return balance >= 0;
}

// Scales each robot's noise to the errors that its drives show, going by their median.
void estimate_noise(Survey& survey) {
  std::vector<std::vector<double>> position(survey.noise.size());
  std::vector<std::vector<double>> heading(survey.noise.size());
  for (const Drive& drive : survey.graph.drives) {
    poll_cancel();
    const Vector3 error = survey.graph.error(drive);
    const Matrix3 usual = inverse(step_covariance({}, drive.moves));
    position[drive.robot].push_back(chi_square({error[0], error[1], 0}, usual));
    heading[drive.robot].push_back(chi_square({0, 0, error[2]}, usual));
  }
  const auto scale = [](std::vector<double>& squares, double expected_median) {
    if (squares.size() < 20) return 1.0;
    const auto middle = squares.begin() + std::ssize(squares) / 2;
    std::ranges::nth_element(squares, middle);
    return std::clamp(std::sqrt(*middle / expected_median), 0.3, 3.0);
  };
  for (size_t robot = 0; robot < survey.noise.size(); ++robot) {
    survey.noise[robot] = {scale(position[robot], 1.39), scale(heading[robot], 0.455)};
  }
}

}  // namespace

std::vector<size_t> scanning_indices(const Run& run) {
  std::vector<size_t> indices;
  for (size_t i = 0; i < run.scans.size(); ++i) {
    poll_cancel();
    if (i > 0) {
      const Pose moved = run.scans[indices.back()].odometry.to_local(run.scans[i].odometry);
      if (norm(moved.position()) < kPointsApart && std::abs(moved.yaw) < kPointsTurned &&
          same_view(run.scans[indices.back()], run.scans[i])) {
        continue;
      }
    }
    indices.push_back(i);
  }
  return indices;
}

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
    for (const size_t index : scanning_indices(run)) {
      poll_cancel();
      if (points.size() == kMaxScanningPoints) {
        throw Error(Fault::over_limit,
                    fmt::format("a map is built from at most {} scanning points", points.size()),
                    "Delete runs that cover the same ground again.");
      }
      ScanningPoint point{&run, index, {}, surface_of(run.scans[index])};
      for (size_t i = index == 0 ? 1 : points.back().index + 1; i <= index; ++i) {
        point.moves.push_back(reported_move(run, i));
      }
      graph.poses.push_back(index == 0 ? run.start
                                       : graph.poses.back().to_parent(true_step({}, point.moves)));
      points.push_back(std::move(point));
    }
  }
}

UncertainPose Survey::odometry(size_t i) const {
  const ScanningPoint& point = points[i];
  return {true_step(graph.calibrations[point.run->robot], point.moves),
          step_covariance(noise[point.run->robot], point.moves)};
}

Tie Survey::start_tie(size_t i) const {
  // The first run fixes the frame. The others' starts were measured in it, by somebody, with a tape.
  const Matrix3 covariance = i == 0 ? covariance_of(1e-3, 1e-4) : covariance_of(0.15, 0.05);
  return {kFloorFrame, i, points[i].run->start, inverse(covariance), i != 0};
}

std::vector<Vector3> Survey::solve(std::vector<Tie> matches) {
  graph.ties = std::move(matches);
  graph.drives.clear();
  for (size_t i = 0; i < points.size(); ++i) {
    poll_cancel();
    if (points[i].starts_run()) {
      graph.ties.push_back(start_tie(i));
    } else {
      graph.drives.push_back({i, points[i].run->robot, points[i].moves, inverse(odometry(i).covariance)});
    }
  }
  std::vector<Vector3> errors = optimize(graph, kSolverSteps);
  estimate_noise(*this);
  return errors;
}

}  // namespace errand::mapping
