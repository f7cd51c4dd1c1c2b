#include "lib/mapping/keyframes.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

// Closer scans show nothing new.
constexpr double kKeyframeDistance = 0.3;  // metres
constexpr double kKeyframeTurn = 0.2;      // radians
// A reading has changed, beyond any sensor's noise, by this many metres plus this share of it.
constexpr float kChangedBy = 0.1F;
constexpr float kChangedShare = 0.05F;

// Odometry can stand still while the robot is pushed or turned. Then two readings in three change.
bool same_view(const Scan& a, const Scan& b) {
  int balance = 0;
  for (size_t beam = 0; beam < std::min(a.ranges.size(), b.ranges.size()); ++beam) {
    if (!a.has_echo(beam) || !b.has_echo(beam)) continue;
    const float change = std::abs(a.ranges[beam] - b.ranges[beam]);
    balance += change > kChangedBy + kChangedShare * std::min(a.ranges[beam], b.ranges[beam]) ? -1 : 2;
  }
  return balance >= 0;
}

bool adds_nothing(const Scan& keyframe, const Scan& scan) {
  const Pose moved = keyframe.odometry.to_local(scan.odometry);
  return norm(moved.position()) < kKeyframeDistance && std::abs(moved.yaw) < kKeyframeTurn &&
         same_view(keyframe, scan);
}

}  // namespace

std::vector<size_t> keyframe_indices(const Run& run) {
  std::vector<size_t> indices;
  for (size_t i = 0; i < run.scans.size(); ++i) {
    poll_cancel();
    if (i == 0 || !adds_nothing(run.scans[indices.back()], run.scans[i])) indices.push_back(i);
  }
  return indices;
}

}  // namespace errand::mapping
