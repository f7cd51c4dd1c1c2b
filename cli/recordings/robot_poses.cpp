#include "cli/recordings/robot_poses.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cli/io/console.h"

namespace errand::cli {
namespace {

// "/porter/" for /porter/tf.
std::string namespace_of(const Topic& topic) {
  return topic.name.substr(0, topic.name.rfind('/') + 1);
}

std::string_view without_prefix(std::string_view frame) {
  return frame.substr(frame.rfind('/') + 1);
}

bool is_odometry_frame(std::string_view frame) {
  return without_prefix(frame).find("odom") != std::string_view::npos;
}

bool is_base_frame(std::string_view frame) {
  return without_prefix(frame).starts_with("base_");
}

// The robot's own frame, among a sensor's frames from itself upwards.
std::string base_among(std::span<const std::string> frames) {
  const auto odometry = std::find_if(frames.begin() + 1, frames.end(), is_odometry_frame);
  if (odometry != frames.end()) return *(odometry - 1);
  const auto named = std::find_if(frames.rbegin(), frames.rend(), is_base_frame);
  return named != frames.rend() ? *named : frames.back();
}

}  // namespace

void RobotPoses::add(const Message& message) {
  Heard& heard = heard_[message.topic];
  if (message.topic->type == kOdometryType) {
    StampedTransform sample = decode_odometry(message);
    // The names may be empty, or the same.
    sample.header.frame = "odom";
    heard.base = std::exchange(sample.child, "base");
    heard.tree.add(sample, false);
    return;
  }
  const bool is_static = message.topic->name.ends_with("_static");
  for (const StampedTransform& sample : decode_transforms(message)) heard.tree.add(sample, is_static);
}

// Robots in namespaces of their own each have a tf, with the same names for their frames.
void RobotPoses::join_transforms(const Topics& topics, const Topic& sensor) {
  const std::vector<const Topic*> all = topics.of({kTransformsType, kOldTransformsType});
  const auto is_own = [&](const Topic* topic) { return sensor.name.starts_with(namespace_of(*topic)); };
  const bool has_own = std::ranges::any_of(all, is_own);
  for (const Topic* topic : all) {
    if (is_own(topic) || !has_own) tf_.merge(heard_[topic].tree);
  }
  tf_.settle();
}

void RobotPoses::choose(const Topics& topics, const Topic& sensor, const std::string& sensor_frame,
                        const std::string& source) {
  join_transforms(topics, sensor);
  sensor_ = sensor_frame;
  const std::vector<std::string> lineage = tf_.lineage(sensor_);
  const std::vector<const Topic*> odometry = topics.of({kOdometryType});
  const auto is_world = [&](const std::string& frame) {
    return source.empty() ? is_odometry_frame(frame) && !tf_.is_rigid(sensor_, frame) : frame == source;
  };
  const auto world = std::find_if(lineage.begin() + 1, lineage.end(), is_world);

  if (world != lineage.end()) {
    follow_tf(lineage, *world);
  } else if (!source.empty() && std::ranges::count(odometry, with_leading_slash(source), &Topic::name) == 0) {
    throw topics.refusal(fmt::format("{} is no topic of odometry, nor one of the laser's frames in tf ({})",
                                     source, fmt::join(lineage, " < ")));
  } else if (!odometry.empty()) {
    follow_odometry(topics.choose({{kOdometryType}, "--odometry", source, namespace_of(sensor) + "odom"}),
                    lineage);
  } else if (!is_base_frame(lineage.back()) && !tf_.is_rigid(sensor_, lineage.back())) {
    follow_tf(lineage, lineage.back());
  } else {
    base_ = base_among(lineage);
    warn(fmt::format(
        "{}: neither tf nor odometry says how the frame \"{}\" moved, so all scans get the same pose",
        sensor.where, sensor_));
  }
}

void RobotPoses::follow_tf(const std::vector<std::string>& lineage, const std::string& world) {
  motion_ = &tf_;
  world_ = world;
  moving_ = base_ = base_among({lineage.begin(), std::find(lineage.begin() + 1, lineage.end(), world)});
}

void RobotPoses::follow_odometry(const Topic& topic, const std::vector<std::string>& lineage) {
  Heard& heard = heard_[&topic];
  heard.tree.settle();
  motion_ = &heard.tree;
  world_ = "odom";
  moving_ = "base";
  base_ = tf_.lineage(heard.base).back() == lineage.back() ? heard.base : base_among(lineage);
  if (base_ == sensor_ && heard.base != sensor_) {
    warn(fmt::format("{}: tf does not say where on the robot the frame \"{}\" is; taking it for the centre",
                     topic.where, sensor_));
  }
}

std::optional<SensorPlace> RobotPoses::at(double time, double overrun) const {
  const auto robot = motion_ != nullptr ? motion_->find(moving_, world_, time, overrun) : PlanarTransform{};
  std::optional<PlanarTransform> mount = tf_.find(sensor_, base_, time, overrun);
  if (!robot || !mount) return std::nullopt;
  // Where the robot's own frame has z downwards, its y axis points to the right.
  if (robot->uprightness < 0)
    mount = {{mount->pose.x, -mount->pose.y, -mount->pose.yaw}, -mount->uprightness};
  return SensorPlace{robot->pose, *mount};
}

}  // namespace errand::cli
