#pragma once

#include <random>
#include <vector>

#include "lib/mapping/mapper.h"
#include "lib/mapping/motion_model.h"

namespace errand::mapping::fixtures {

using Walls = std::vector<Polyline>;

Polyline outline(const Box& box);

// A corridor, 2 m wide, round a block of 16 x 10 m, with a few pillars. kRoundTheBlock follows it.
Walls block_with_pillars();
inline const Polyline kRoundTheBlock{{1, 1}, {19, 1}, {19, 13}, {1, 13}, {1, 1}, {8, 1}};

struct Sensor {
  int beams = 181;
  double span = std::numbers::pi;
  double cone = 0;
  double max_range = 12;
  double noise = 0.01;
  Pose mount{};
};
inline const Sensor kSonarRing{72, 2 * std::numbers::pi * 71 / 72, 0.26, 6, 0.02, {}};

Scan scan_at(const Walls& walls, const Pose& pose, const Sensor& sensor, std::mt19937& random);

struct Journey {
  Run run;
  std::vector<Pose> truth;
};

// Drives from corner to corner in steps of `stride`, looking left and right at each, with odometry that
// slips as `slip` says and is noisy besides.
Journey drive(const Walls& walls, const Polyline& corners, const Calibration& slip, const Sensor& sensor,
              size_t robot = 0, double stride = 0.8);

double worst_error(const std::vector<Pose>& poses, const std::vector<Pose>& truth);

}  // namespace errand::mapping::fixtures
