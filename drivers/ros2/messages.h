#pragma once

#include <span>
#include <string>
#include <vector>

#include "lib/base/geometry.h"
#include "ros_messages.h"

// Short names for the types that idlc makes of ros_messages.idl, and ways to fill and read them.
namespace errand::ros2 {

// For a message's C type, what Cyclone DDS needs to know of it.
template <typename Message>
inline constexpr const dds_topic_descriptor_t* kDescriptor = nullptr;

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name that it declares.
#define ERRAND_ROS_MESSAGE(package, name)    \
  using name = package##_msg_dds__##name##_; \
  template <>                                \
  inline constexpr const dds_topic_descriptor_t* kDescriptor<name> = &package##_msg_dds__##name##__desc
// NOLINTEND(bugprone-macro-parentheses)

ERRAND_ROS_MESSAGE(geometry_msgs, PoseWithCovarianceStamped);
ERRAND_ROS_MESSAGE(geometry_msgs, Twist);
ERRAND_ROS_MESSAGE(geometry_msgs, TwistStamped);
ERRAND_ROS_MESSAGE(nav_msgs, OccupancyGrid);
ERRAND_ROS_MESSAGE(nav_msgs, Odometry);
ERRAND_ROS_MESSAGE(nav_msgs, Path);
ERRAND_ROS_MESSAGE(sensor_msgs, BatteryState);
ERRAND_ROS_MESSAGE(sensor_msgs, LaserScan);
ERRAND_ROS_MESSAGE(std_msgs, String);
ERRAND_ROS_MESSAGE(tf2_msgs, TFMessage);

inline double seconds_of(const ros_Time& time) {
  return time.sec + time.nanosec * 1e-9;
}

// Without the leading slash that tf ignores.
inline std::string frame_name(const char* name) {
  return name[0] == '/' ? name + 1 : name;
}

template <typename Sequence>
auto elements(const Sequence& sequence) {
  return std::span(sequence._buffer, sequence._length);
}

// A message that is only written may point at constant data, which must outlive it.
inline char* lent(const std::string& text) {
  return const_cast<char*>(text.c_str());
}

template <typename Sequence, typename Element>
void lend(Sequence& sequence, const std::vector<Element>& values) {
  sequence._buffer = const_cast<Element*>(values.data());
  sequence._length = sequence._maximum = static_cast<uint32_t>(values.size());
}

inline ros_Header header_of(double seconds, const std::string& frame) {
  const double whole = std::floor(seconds);
  return {{static_cast<int32_t>(whole), static_cast<uint32_t>((seconds - whole) * 1e9)}, lent(frame)};
}

inline ros_Placement placement_of(const Pose& pose) {
  return {{pose.x, pose.y, 0}, {0, 0, std::sin(pose.yaw / 2), std::cos(pose.yaw / 2)}};
}

}  // namespace errand::ros2
