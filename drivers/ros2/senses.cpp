#include "drivers/ros2/senses.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/program/process.h"

namespace errand::ros2 {
namespace {

// Messages kept between two looks. A robot's joints share tf with its odometry.
constexpr int kOdometryDepth = 50;
constexpr int kTransformDepth = 200;

// AMCL repeats its transform with every scan, so a silence of this many seconds means that it has stopped.
constexpr double kCorrectionSeconds = 3;
constexpr double kBatterySeconds = 120;
// The cosine of the tilt, 20 degrees, beyond which a laser sees the floor or the ceiling.
constexpr double kLevelEnough = 0.94;
// A longer sweep, in seconds, is a wrong time_increment.
constexpr double kLongestSweep = 0.5;
constexpr size_t kMostBeams = 100'000;

// Of BatteryState.power_supply_status.
constexpr uint8_t kStatusUnknown = 0;
constexpr uint8_t kStatusCharging = 1;
constexpr uint8_t kStatusFull = 4;
// `percentage` should run to 1, and a full battery may overshoot. Above this it runs to 100.
constexpr float kHighestShare = 1.5;

template <typename Message>
std::string silence(const Reader<Message>& reader) {
  if (!reader.has_publisher()) return "nothing publishes " + reader.topic();
  return reader.topic() +
         (reader.count() == 0 ? " has a publisher, but no message has come" : " has gone stale");
}

}  // namespace

Senses::Senses(const Network& network, const Settings& settings)
    : settings_(settings),
      odom_(network, settings.odom_topic, Delivery::sensor, kOdometryDepth),
      tf_(network, settings.tf_topic, Delivery::sensor, kTransformDepth),
      tf_static_(network, settings.tf_static_topic, Delivery::latched, kTransformDepth),
      laser_(network, settings.scan_topic, Delivery::sensor, 2),
      battery_state_(network, settings.battery_topic, Delivery::sensor, 1),
      initial_poses_(network, settings.initial_pose_topic, Delivery::reliable, 1),
      odom_frame_(settings.odom_frame.empty() ? "odom" : settings.odom_frame),
      base_frame_(settings.base_frame.empty() ? "base_link" : settings.base_frame) {}

void Senses::listen() {
  tf_static_.take([this](const TFMessage& message) { hear_transforms(message, true); });
  odom_.take([this](const Odometry& message) { hear_odometry(message); });
  tf_.take([this](const TFMessage& message) { hear_transforms(message, false); });
  laser_.take([this](const LaserScan& message) { hear_scan(message); });
  battery_state_.take([this](const BatteryState& message) { hear_battery(message); });
  initial_poses_.take([this](const PoseWithCovarianceStamped& message) { hear_initial_pose(message); });
  if (scan_epoch_ != odometry_.epoch()) scan_.reset();
}

// A microcontroller may leave its stamps at zero.
double Senses::time_of(const ros_Header& header) const {
  const double stamp = seconds_of(header.stamp);
  if (stamp != 0) return stamp;
  return odometry_.empty() ? uptime_.seconds() : odometry_.now();
}

void Senses::hear_odometry(const Odometry& message) {
  const std::optional<Seat> seat = seat_of(message.pose);
  if (!seat || odometry_is_from_tf_) return;
  const std::string parent = frame_name(message.header.frame_id);
  const std::string child = frame_name(message.child_frame_id);
  if (settings_.odom_frame.empty() && !parent.empty()) odom_frame_ = parent;
  if (settings_.base_frame.empty() && !child.empty()) base_frame_ = child;
  if (const std::optional<Seat> base = frames_.find(base_frame_, child.empty() ? base_frame_ : child))
    odometry_.add(time_of(message.header), seat->pose.to_parent(base->pose));
}

void Senses::hear_transforms(const TFMessage& message, bool is_static) {
  for (const ros_StampedTransform& transform : elements(message.transforms)) {
    if (!frames_.add(transform)) continue;
    const std::string parent = frame_name(transform.header.frame_id);
    const std::string child = frame_name(transform.child_frame_id);
    if (child == odom_frame_ && parent == settings_.map_frame && !settings_.own_localization) {
      correction_ = seat_of(transform.transform).value().pose;
      correction_is_static_ = is_static;
      since_correction_.restart();
    }
    // tf comes before the topic: it may be fused with a gyro, and it is what AMCL corrects.
    if (parent == odom_frame_ && !is_static && frames_.descends_from(base_frame_, child)) {
      if (!std::exchange(odometry_is_from_tf_, true)) odometry_.restart();
      if (const std::optional<Seat> base = frames_.find(base_frame_, odom_frame_))
        odometry_.add(time_of(transform.header), base->pose);
    }
  }
}

void Senses::hear_scan(const LaserScan& message) {
  const std::span ranges = elements(message.ranges);
  const std::string frame = frame_name(message.header.frame_id);
  const double stamp = time_of(message.header);
  if (std::exchange(scan_stamp_, stamp) == stamp) return;
  const auto refuse = [&](const std::string& why) { scan_refusal_ = laser_.topic() + ": " + why; };
  if (ranges.size() < 2 || ranges.size() > kMostBeams || !(message.range_max > 0) ||
      !(std::abs(message.angle_min) < 10) || !(std::abs(message.angle_increment) < 1) ||
      message.angle_increment == 0)
    return refuse("its scans have no usable beams, angles or range_max");
  laser_seat_ = frames_.find(frame, base_frame_);
  if (!laser_seat_)
    return refuse(fmt::format(R"(tf does not join its frame "{}" to "{}")", frame, base_frame_));
  if (std::abs(laser_seat_->uprightness) < kLevelEnough) return refuse("tf says that the laser is not level");
  if (odometry_.empty()) return refuse("its scans cannot be placed without odometry");

  const auto gaps = static_cast<double>(ranges.size() - 1);
  const double claimed_sweep = message.time_increment * gaps;
  const double sweep = std::abs(claimed_sweep) < kLongestSweep ? claimed_sweep : 0;
  const std::optional<Pose> first = odometry_.at(stamp);
  const std::optional<Pose> middle = odometry_.at(stamp + sweep / 2);
  if (!first || !middle)
    return refuse(
        fmt::format("its stamps are {:.1f} s from the odometry's", std::abs(stamp - odometry_.now())));

  // A robot that turns during a sweep spreads or squeezes the beams evenly.
  const double half_turn = wrap_angle(middle->yaw - first->yaw);
  const double sense = laser_seat_->uprightness > 0 ? 1 : -1;
  scan_ = {*middle,
           laser_seat_->pose,
           sense * message.angle_min - half_turn,
           sense * message.angle_increment + 2 * half_turn / gaps,
           message.range_max,
           {ranges.begin(), ranges.end()}};
  std::ranges::replace_if(
      scan_->ranges, [&](float range) { return range < message.range_min; }, 0.0F);
  scan_epoch_ = odometry_.epoch();
  scan_delay_ = std::max(0.0, odometry_.now() - stamp - std::max(sweep, 0.0));
  since_scan_.restart();
  scan_refusal_.clear();
  ++scan_number_;
}

void Senses::hear_battery(const BatteryState& message) {
  battery_counts_to_100_ = battery_counts_to_100_ || message.percentage > kHighestShare;
  double share = message.percentage / (battery_counts_to_100_ ? 100.0 : 1.0);
  if (!std::isfinite(share)) share = message.charge / message.capacity;
  const uint8_t status = message.power_supply_status;
  battery_ = {std::isfinite(share) && share >= 0 ? std::optional(std::min(share, 1.0)) : std::nullopt,
              status == kStatusCharging || (status == kStatusFull && !(message.current < 0)) ||
                  (status == kStatusUnknown && message.current > 0)};
  since_battery_.restart();
}

void Senses::hear_initial_pose(const PoseWithCovarianceStamped& message) {
  const std::string frame = frame_name(message.header.frame_id);
  const std::optional<Seat> seat = seat_of(message.pose);
  if (seat && (frame == settings_.map_frame || frame.empty())) {
    initial_pose_ = seat->pose;
  } else {
    program::log(
        fmt::format("ignored an initial pose that is not a pose in the frame \"{}\"", settings_.map_frame));
  }
}

std::optional<std::string> Senses::odometry_trouble() const {
  if (!odometry_.empty() && odometry_.seconds_silent() < settings_.stale) return std::nullopt;
  if (!odometry_.empty()) return fmt::format("the odometry on {} has gone stale", odometry_topic());
  return fmt::format(R"({}, and tf does not place "{}" in "{}")",
                     odom_.count() == 0 ? silence(odom_) : odom_.topic() + " cannot be used", base_frame_,
                     odom_frame_);
}

std::optional<std::string> Senses::laser_trouble() const {
  if (scan_ && since_scan_.seconds() + scan_delay_ < settings_.stale) return std::nullopt;
  if (!scan_refusal_.empty()) return scan_refusal_;
  if (scan_ && since_scan_.seconds() < settings_.stale / 2)
    return fmt::format("{}: its scans come {:.1f} s late", laser_.topic(), scan_delay_);
  return silence(laser_);
}

Polyline Senses::echoes(double radius) const {
  Polyline points;
  if (!scan_) return points;
  for (size_t beam = 0; beam < scan_->ranges.size(); ++beam) {
    const double range = scan_->ranges[beam];
    if (!(range > 0 && range < scan_->max_range)) continue;
    const double angle =
        scan_->mount.yaw + scan_->first_angle + static_cast<double>(beam) * scan_->angle_step;
    const Point point = scan_->mount.position() + Point{std::cos(angle), std::sin(angle)} * range;
    if (norm(point) > radius) points.push_back(scan_->odometry.to_parent(point));
  }
  return points;
}

std::optional<Pose> Senses::outside_correction() const {
  return correction_is_static_ || since_correction_.seconds() < kCorrectionSeconds ? correction_
                                                                                   : std::nullopt;
}

std::optional<Battery> Senses::battery() const {
  return since_battery_.seconds() < kBatterySeconds ? battery_ : std::nullopt;
}

}  // namespace errand::ros2
