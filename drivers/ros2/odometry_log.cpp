#include "drivers/ros2/odometry_log.h"

#include <algorithm>

namespace errand::ros2 {
namespace {

constexpr double kKeptSeconds = 5;
// A time may lie this far outside the log, and motion is carried on for at most this long.
constexpr double kSlackSeconds = 1;
constexpr double kLongestGuessSeconds = 0.25;
// A speed is measured over at least this long, since stamps jitter.
constexpr double kShortestBaseSeconds = 0.05;
// No indoor robot moves or turns by more than the first and the second for each second.
constexpr double kJumpMetresOrRadians = 0.5;
constexpr double kFastestMetresOrRadians = 4;

Pose along(const Pose& from, const Pose& to, double share) {
  const Point at = from.position() + (to.position() - from.position()) * share;
  return {at.x, at.y, wrap_angle(from.yaw + wrap_angle(to.yaw - from.yaw) * share)};
}

}  // namespace

void OdometryLog::add(double time, const Pose& pose) {
  if (!samples_.empty()) {
    const double elapsed = time - samples_.back().time;
    if (elapsed <= 0 && elapsed > -kSlackSeconds) return;
    const Pose step = samples_.back().pose.to_local(pose);
    const double most = kJumpMetresOrRadians + kFastestMetresOrRadians * elapsed;
    if (elapsed < 0 || elapsed > kKeptSeconds || std::max(norm(step.position()), std::abs(step.yaw)) > most)
      restart();
  }
  samples_.push_back({time, pose});
  while (samples_.front().time < time - kKeptSeconds) samples_.pop_front();
  since_last_.restart();
}

void OdometryLog::restart() {
  samples_.clear();
  ++epoch_;
}

double OdometryLog::now() const {
  return samples_.empty() ? 0 : samples_.back().time + since_last_.seconds();
}

std::optional<Pose> OdometryLog::at(double time) const {
  if (samples_.empty() || time < samples_.front().time - kSlackSeconds || time > now() + kSlackSeconds)
    return std::nullopt;
  auto after = std::ranges::lower_bound(samples_, time, {}, &Sample::time);
  if (after == samples_.begin() || samples_.size() == 1) return samples_.front().pose;
  auto before = after - 1;
  if (after == samples_.end()) {
    after = before;
    while (before != samples_.begin() && after->time - before->time < kShortestBaseSeconds) --before;
    if (after->time - before->time < kShortestBaseSeconds) return after->pose;
    time = std::min(time, after->time + kLongestGuessSeconds);
  }
  return along(before->pose, after->pose, (time - before->time) / (after->time - before->time));
}

Pose OdometryLog::present() const {
  return at(now()).value();
}

}  // namespace errand::ros2
