#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "lib/base/geometry.h"

namespace errand::mapping {

constexpr size_t kMaxBeams = 10'000;
constexpr size_t kMaxScans = 200'000;
// Poses farther from the origin than this, in metres, are taken for damage. UTM coordinates fit.
constexpr double kMaxCoordinate = 1e8;
constexpr double kMaxMountOffset = 5;
// Beyond these, in metres, a reading says too little about where a wall is.
constexpr double kLaserReach = 30;
constexpr double kSonarReach = 10;

// One sweep of a range sensor. Beam i points at `first_angle + i * angle_step` in the sensor's frame.
struct Scan {
  Pose odometry;  // where the robot believed it was
  Pose mount;     // the sensor in the robot's frame
  double first_angle = 0;
  double angle_step = 0;
  double max_range = 0;
  double cone = 0;  // a sonar beam's full width; 0 for a laser
  std::vector<float> ranges;

  bool is_sonar() const { return cone > 0; }
  double angle(size_t beam) const { return first_angle + static_cast<double>(beam) * angle_step; }
  // False for a beam that brought nothing usable back, which sensors report as 0, NaN or their maximum.
  bool has_echo(size_t beam) const {
    const float range = ranges[beam];
    return range > 0.02F && range < static_cast<float>(max_range) &&
           range < (is_sonar() ? kSonarReach : kLaserReach);
  }
};

// The scans of one unbroken drive. `start` is where the first is said to be on the floor.
struct Run {
  size_t robot = 0;
  Pose start;
  std::vector<Scan> scans;
  bool fixed = false;  // one scan that stands for a part of a finished map, and stays at `start`
  int64_t id = 0;      // a later drive has a greater one
};

// Each throws unless its argument is finite and within the limits above.
void check_pose(const Pose& pose);
void check_scan(const Scan& scan);

inline Point polar(double range, double angle) {
  return {range * std::cos(angle), range * std::sin(angle)};
}

}  // namespace errand::mapping
