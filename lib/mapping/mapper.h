#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "lib/mapping/keyframes.h"

namespace errand::mapping {

// Poses on the floor, for each scan of each run. A run that is not on the map has none.
using RunPoses = std::vector<std::vector<Pose>>;

// A parameter is left out when the matched scans do not pin it down.
struct RobotEstimate {
  std::optional<double> alpha;
  std::optional<double> beta;
  std::optional<double> curvature;
  std::array<double, 3> standard_errors{};
  size_t matches = 0;  // that involve one of its scans
};

struct ScanIndex {
  size_t run = 0;
  size_t scan = 0;
};

// Two visits to one place that cannot both be right.
struct Contradiction {
  Point at;
  ScanIndex earlier;
  ScanIndex later;
  int points = 0;  // of wall that the other visit saw through
};

struct Solution {
  RunPoses poses;
  std::vector<bool> joined;  // for each run: matches lead, perhaps through other runs, to the first
  std::vector<RobotEstimate> robots;
  std::vector<Contradiction> contradictions;  // worst first
  size_t loops = 0;
  size_t rejected = 0;
};

// Where the odometry alone puts each scan.
RunPoses dead_reckon(std::span<const Run> runs);

// Solves for all poses and for the calibration of robots 0 to `robots - 1`. The first run's start fixes
// the frame; lengths are those of the range sensors. Fixed runs must come first.
// A run that contradicts the others at its start, and fits nowhere else, is left out.
Solution solve_runs(std::span<const Run> runs, size_t robots, const Progress& progress);

}  // namespace errand::mapping
