#include "robot_client/modes/vision/recent_frames.h"

namespace errand::client {
namespace {

constexpr size_t kRecentFrameCount = 10;
constexpr double kGapMetres = 1.5;
constexpr double kSharpTurn = 0.8;

}  // namespace

void RecentFrames::add(const Shot& shot, const Pose& moved) {
  const double metres = norm(moved.position());
  if (metres > kGapMetres || std::abs(moved.yaw) > kSharpTurn) clear();
  if (frames_.size() == kRecentFrameCount) frames_.pop_front();
  frames_.push_back({shot.descriptor(), frames_.empty() ? 0 : frames_.back().metres + metres});
}

std::optional<Fix> RecentFrames::match_near(int64_t floor_id, const Pose& pose, double reach) {
  return api::match_near(robot_.db(), window(), floor_id, pose, reach);
}

std::optional<Fix> RecentFrames::match_anywhere() {
  return api::match_anywhere(robot_.db(), window());
}

api::FrameWindow RecentFrames::window() const {
  api::FrameWindow window;
  for (const Frame& frame : frames_) window.descriptors.emplace_back(frame.descriptor);
  window.spacing =
      (frames_.back().metres - frames_.front().metres) / std::max(1.0, static_cast<double>(size()) - 1);
  return window;
}

}  // namespace errand::client
