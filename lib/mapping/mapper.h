#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "lib/mapping/keyframes.h"

namespace errand::mapping {

// Poses on the floor, for each scan of each run.
using RunPoses = std::vector<std::vector<Pose>>;

// A parameter is left out when the matched scans do not pin it down.
struct RobotEstimate {
  std::optional<double> alpha;
  std::optional<double> beta;
  std::optional<double> curvature;
  std::array<double, 3> standard_errors{};
  size_t matches = 0;   // that involve one of its scans
  bool joined = false;  // matches lead, perhaps through other robots, to the first run's robot
};

struct Solution {
  RunPoses poses;
  std::vector<RobotEstimate> robots;
  size_t loops = 0;
  size_t rejected = 0;
};

// Where the odometry alone puts each scan.
RunPoses dead_reckon(std::span<const Run> runs);

// Solves for all poses and for the calibration of robots 0 to `robots - 1`. The first run's start fixes
// the frame; lengths are those of the range sensors.
Solution solve_runs(std::span<const Run> runs, size_t robots, const Progress& progress);

}  // namespace errand::mapping
