#pragma once

#include <deque>
#include <optional>

#include "lib/base/geometry.h"
#include "lib/program/stopwatch.h"

namespace errand::ros2 {

// The robot's poses of the last seconds. Times are on the robot's clock, which need not agree with ours.
class OdometryLog {
 public:
  // Ignores a pose that is no newer than the last, so a publisher that is stuck counts as silent.
  void add(double time, const Pose& pose);
  void restart();

  bool empty() const { return samples_.empty(); }
  // Goes up whenever the poses stop continuing the earlier ones, as when the robot's base restarts.
  int epoch() const { return epoch_; }
  double seconds_silent() const { return since_last_.seconds(); }
  // The robot's clock; 0 before any pose.
  double now() const;
  // Interpolated, or carried on a little beyond the last. Nothing for a time far from the log's.
  std::optional<Pose> at(double time) const;
  // Throws if the log is empty.
  Pose present() const;

 private:
  struct Sample {
    double time = 0;
    Pose pose;
  };

  std::deque<Sample> samples_;
  program::Stopwatch since_last_;
  int epoch_ = 0;
};

}  // namespace errand::ros2
