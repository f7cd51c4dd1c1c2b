#pragma once

#include "drivers/ros2/senses.h"

namespace errand::ros2 {

// What RViz, and any other node, is told of the map, the path and the pose.
class Display {
 public:
  Display(const Network& network, const Senses& senses, const Settings& settings);

  void show_map(const grid::OccupancyGrid& map) const;
  void show_path(const Polyline& path) const;
  // Where odometry's frame is on the map.
  void show_correction(const Pose& correction) const;
  // Tells an outside localizer, as RViz would.
  void suggest_pose(const Pose& pose) const;

 private:
  ros_Header header(double seconds_ahead = 0) const;

  const Senses& senses_;
  const Settings& settings_;
  Writer<OccupancyGrid> map_;
  Writer<Path> path_;
  Writer<TFMessage> tf_;
  Writer<PoseWithCovarianceStamped> initial_pose_;
};

}  // namespace errand::ros2
