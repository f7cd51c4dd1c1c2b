#pragma once

#include <random>

#include "lib/base/geometry.h"

namespace errand::tags {

// For simulation: how a legged robot like the paper's really moves, and what its reader hears.
class Slip {
 public:
  // A floor tag answers within 10 cm on the paper's 25 cm grid, and not every time. Other grids are
  // taken to be spaced to suit their reader.
  static constexpr double kReadRangeInSpacings = 0.4;
  static bool misses_read(std::mt19937_64& random);

  // Draws the robot's own faults, which last for its whole run.
  explicit Slip(std::mt19937_64& random);

  Pose after_turn(const Pose& pose, double angle);
  Pose after_advance(const Pose& pose, double distance);

 private:
  double gauss(double deviation);

  std::mt19937_64& random_;
  double turn_scale_;
  double advance_scale_;
  double veer_;  // Radians a metre.
};

}  // namespace errand::tags
