#pragma once

#include <deque>

#include "robot_client/api/vision.h"
#include "robot_client/modes/vision/shot.h"

namespace errand::client {

using api::Fix;

// The descriptors of the last metre or so, and what the database makes of them. Pixels stay on the robot.
class RecentFrames {
 public:
  explicit RecentFrames(Robot& robot) : robot_(robot) {}

  // `moved` is the odometry since the frame before. After a gap or a sharp turn it starts afresh.
  void add(const Shot& shot, const Pose& moved);
  void clear() { frames_.clear(); }
  size_t size() const { return frames_.size(); }

  // On the route that passes nearest, up to `reach` metres off.
  std::optional<Fix> match_near(int64_t floor_id, const Pose& pose, double reach);
  std::optional<Fix> match_anywhere();

 private:
  struct Frame {
    std::vector<uint8_t> descriptor;
    double metres = 0;
  };

  api::FrameWindow window() const;

  Robot& robot_;
  std::deque<Frame> frames_;
};

}  // namespace errand::client
