#pragma once

#include <optional>
#include <string>
#include <utility>

#include "drivers/ros2/frames.h"
#include "drivers/ros2/network.h"
#include "drivers/ros2/odometry_log.h"
#include "drivers/ros2/settings.h"
#include "lib/localization/localizer.h"

namespace errand::ros2 {

struct Battery {
  std::optional<double> share;
  bool charging = false;
};

// All that the robot publishes, kept up to date and in errand's terms.
class Senses {
 public:
  Senses(const Network& network, const Settings& settings);

  // Takes in what has come.
  void listen();

  // Why the robot must not move on what is known of it, if so.
  std::optional<std::string> odometry_trouble() const;
  std::optional<std::string> laser_trouble() const;

  const OdometryLog& odometry() const { return odometry_; }
  const std::string& odom_frame() const { return odom_frame_; }
  const std::string& base_frame() const { return base_frame_; }
  const std::string& odometry_topic() const { return odometry_is_from_tf_ ? tf_.topic() : odom_.topic(); }

  // The last scan that could be used. Its number goes up with each.
  const std::optional<localization::Scan>& scan() const { return scan_; }
  size_t scan_number() const { return scan_number_; }
  const std::optional<Seat>& laser_seat() const { return laser_seat_; }
  // Its echoes beyond `radius` of the robot's centre, which leaves out the robot's own posts, in odometry's
  // frame.
  Polyline echoes(double radius) const;

  // Whether some other node has ever placed odometry's frame on the map, and where while it goes on doing so.
  bool has_outside_localizer() const { return correction_.has_value(); }
  std::optional<Pose> outside_correction() const;
  // What RViz's "2D Pose Estimate" said since the last call.
  std::optional<Pose> take_initial_pose() { return std::exchange(initial_pose_, std::nullopt); }
  std::optional<Battery> battery() const;

 private:
  void hear_odometry(const Odometry& message);
  void hear_transforms(const TFMessage& message, bool is_static);
  void hear_scan(const LaserScan& message);
  void hear_battery(const BatteryState& message);
  void hear_initial_pose(const PoseWithCovarianceStamped& message);
  double time_of(const ros_Header& header) const;

  const Settings& settings_;
  Reader<Odometry> odom_;
  Reader<TFMessage> tf_;
  Reader<TFMessage> tf_static_;
  Reader<LaserScan> laser_;
  Reader<BatteryState> battery_state_;
  Reader<PoseWithCovarianceStamped> initial_poses_;
  program::Stopwatch uptime_;

  Frames frames_;
  std::string odom_frame_;
  std::string base_frame_;
  OdometryLog odometry_;
  bool odometry_is_from_tf_ = false;

  std::optional<localization::Scan> scan_;
  size_t scan_number_ = 0;
  int scan_epoch_ = 0;
  double scan_stamp_ = 0;
  double scan_delay_ = 0;  // seconds by which it was old when it came
  program::Stopwatch since_scan_;
  std::optional<Seat> laser_seat_;
  std::string scan_refusal_;

  std::optional<Pose> correction_;
  bool correction_is_static_ = false;
  program::Stopwatch since_correction_;
  std::optional<Pose> initial_pose_;

  std::optional<Battery> battery_;
  bool battery_counts_to_100_ = false;
  program::Stopwatch since_battery_;
};

}  // namespace errand::ros2
