#include "drivers/ros2/display.h"

namespace errand::ros2 {
namespace {

// A correction is dated ahead, as AMCL's is, so that tf can place a scan that comes before the next one.
constexpr double kCorrectionHoldsSeconds = 0.5;
// The variances of x, y and yaw that go with a suggested pose, and their places in a 6 by 6 matrix.
constexpr double kSuggestedVariance = 0.05;
constexpr size_t kPlanarDiagonal[] = {0, 7, 35};

}  // namespace

Display::Display(const Network& network, const Senses& senses, const Settings& settings)
    : senses_(senses),
      settings_(settings),
      map_(network, "errand/map", Delivery::latched),
      path_(network, "errand/path", Delivery::latched),
      tf_(network, settings.tf_topic, Delivery::reliable),
      initial_pose_(network, settings.initial_pose_topic, Delivery::reliable) {}

ros_Header Display::header(double seconds_ahead) const {
  return header_of(senses_.odometry().now() + seconds_ahead, settings_.map_frame);
}

void Display::show_map(const grid::OccupancyGrid& map) const {
  OccupancyGrid message{header(),
                        header().stamp,
                        static_cast<float>(map.frame.resolution),
                        static_cast<uint32_t>(map.frame.width),
                        static_cast<uint32_t>(map.frame.height),
                        placement_of(map.frame.origin),
                        {}};
  lend(message.data, map.cells);
  map_.write(message);
}

void Display::show_path(const Polyline& path) const {
  std::vector<ros_StampedPose> poses;
  double yaw = 0;
  for (size_t i = 0; i < path.size(); ++i) {
    if (i + 1 < path.size()) yaw = bearing(path[i], path[i + 1]);
    poses.push_back({header(), placement_of({path[i].x, path[i].y, yaw})});
  }
  Path message{header(), {}};
  lend(message.poses, poses);
  path_.write(message);
}

void Display::show_correction(const Pose& correction) const {
  const std::vector<ros_StampedTransform> transforms{
      {header(kCorrectionHoldsSeconds), lent(senses_.odom_frame()), placement_of(correction)}};
  TFMessage message{};
  lend(message.transforms, transforms);
  tf_.write(message);
}

void Display::suggest_pose(const Pose& pose) const {
  PoseWithCovarianceStamped message{header(), placement_of(pose), {}};
  for (const size_t place : kPlanarDiagonal) message.covariance[place] = kSuggestedVariance;
  initial_pose_.write(message);
}

}  // namespace errand::ros2
