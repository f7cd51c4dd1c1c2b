#include "drivers/ros2/frames.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace errand::ros2 {
namespace {

// These bound what a broken publisher can cost: a loop of frames, ever new ones, or absurd numbers.
constexpr size_t kLongestLineage = 100;
constexpr size_t kMostFrames = 10'000;
constexpr double kFarthestMetres = 1e7;

Eigen::Quaterniond quaternion_of(const ros_Placement& placement) {
  const auto& [x, y, z, w] = placement.orientation;
  return {w, x, y, z};
}

Eigen::Isometry3d isometry_of(const ros_Placement& placement) {
  const auto& [x, y, z] = placement.position;
  return Eigen::Translation3d(x, y, z) * quaternion_of(placement).normalized();
}

Seat from_above(const Eigen::Isometry3d& isometry) {
  return {{isometry(0, 3), isometry(1, 3), std::atan2(isometry(1, 0), isometry(0, 0))}, isometry(2, 2)};
}

}  // namespace

std::optional<Seat> seat_of(const ros_Placement& placement) {
  const Eigen::Isometry3d isometry = isometry_of(placement);
  if (std::abs(quaternion_of(placement).norm() - 1) < 0.1 && isometry.translation().norm() < kFarthestMetres)
    return from_above(isometry);
  return std::nullopt;
}

bool Frames::add(const ros_StampedTransform& transform) {
  const std::string child = frame_name(transform.child_frame_id);
  if (!seat_of(transform.transform) || (links_.size() == kMostFrames && !links_.contains(child)))
    return false;
  links_[child] = {frame_name(transform.header.frame_id), transform.transform};
  return true;
}

std::vector<std::string> Frames::lineage(const std::string& frame) const {
  std::vector<std::string> frames{frame};
  while (frames.size() < kLongestLineage && links_.contains(frames.back()))
    frames.push_back(links_.at(frames.back()).parent);
  return frames;
}

bool Frames::descends_from(const std::string& frame, const std::string& ancestor) const {
  return std::ranges::count(lineage(frame), ancestor) > 0;
}

std::optional<Seat> Frames::find(const std::string& frame, const std::string& in) const {
  const std::vector<std::string> above = lineage(frame);
  const auto fork = std::ranges::find_first_of(above, lineage(in));
  if (fork == above.end()) return std::nullopt;
  const auto in_fork = [&](std::string name) {
    Eigen::Isometry3d isometry = Eigen::Isometry3d::Identity();
    for (; name != *fork; name = links_.at(name).parent)
      isometry = isometry_of(links_.at(name).placement) * isometry;
    return isometry;
  };
  return from_above(in_fork(in).inverse() * in_fork(frame));
}

}  // namespace errand::ros2
