#include "lib/mapping/scan.h"

#include "lib/base/error.h"

namespace errand::mapping {

void check_pose(const Pose& pose) {
  require(std::abs(pose.x) <= kMaxCoordinate && std::abs(pose.y) <= kMaxCoordinate &&
              std::abs(pose.yaw) <= kMaxCoordinate,
          "a pose must be finite and within 1e8 of the origin");
}

void check_scan(const Scan& scan) {
  constexpr double kTurn = 2 * std::numbers::pi;
  check_pose(scan.odometry);
  check_pose(scan.mount);
  require(norm(scan.mount.position()) <= kMaxMountOffset, "a sensor must be within 5 m of its robot");
  require(!scan.ranges.empty() && scan.ranges.size() <= kMaxBeams, "a scan must have 1 to 10000 ranges");
  require(std::abs(scan.first_angle) <= 2 * kTurn, "a scan's first angle must be in radians");
  require(std::abs(scan.angle_step) >= 1e-5 && std::abs(scan.angle_step) <= 1.01 * kTurn &&
              std::abs(scan.angle_step) * static_cast<double>(scan.ranges.size() - 1) <= 1.01 * kTurn,
          "a scan's angle step must be in radians, not zero, and its beams must span at most a full turn");
  require(scan.max_range > 0 && scan.max_range <= 1e6, "a scan's maximum range must be positive and finite");
  require(scan.cone >= 0 && scan.cone <= 1.6, "a sonar's cone must be between 0 and 1.6 radians wide");
}

}  // namespace errand::mapping
