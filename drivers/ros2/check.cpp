#include "drivers/ros2/check.h"

#include <fmt/format.h>

#include <set>

#include "drivers/ros2/arm.h"
#include "drivers/ros2/wheels.h"
#include "lib/program/process.h"

namespace errand::ros2 {
namespace {

// It listens for this long once the robot is heard, for what comes less often, such as a battery's state.
constexpr double kListenSeconds = 2;
constexpr double kLookSeconds = 0.02;

void print_line(std::string_view verdict, std::string_view part, const std::string& detail) {
  fmt::print("{:<8} {:<9} {}\n", verdict, part, detail);
}

// Other topics that could serve, for a robot that names them differently.
std::string alternatives(Network& network, const std::string& topic, const std::string& type_start,
                         bool published, std::string_view flag) {
  std::set<std::string> topics;
  network.for_each_endpoint([&](const Endpoint& endpoint) {
    if (endpoint.publishes == published && endpoint.type.starts_with(type_start) &&
        endpoint.topic != network.full_name(topic))
      topics.insert(endpoint.topic);
  });
  return topics.empty() ? "" : fmt::format("; try {} with {}", flag, fmt::join(topics, " or "));
}

std::string laser_description(const Senses& senses, double scans_a_second) {
  const localization::Scan& scan = senses.scan().value();
  const Seat& seat = senses.laser_seat().value();
  // Adding zero keeps "-0.00" away.
  const auto tidy = [](double value) { return std::round(value * 100) / 100 + 0.0; };
  return fmt::format("{} beams to {:g} m at {:.0f} Hz; at x {:.2f}, y {:.2f}, yaw {:.2f} in \"{}\"{}",
                     scan.ranges.size(), scan.max_range, scans_a_second, tidy(seat.pose.x), tidy(seat.pose.y),
                     tidy(seat.pose.yaw), senses.base_frame(), seat.uprightness < 0 ? ", upside down" : "");
}

void print_extras(const Network& network, const Senses& senses, const Arm& arm, const Settings& settings) {
  if (senses.has_outside_localizer()) {
    print_line("found", "position",
               fmt::format(R"(tf places "{}" in "{}")", senses.odom_frame(), settings.map_frame));
  } else {
    print_line("own", "position", "errand-ros2 will localise by the laser");
  }
  if (const std::optional<Battery> battery = senses.battery()) {
    print_line("found", "battery",
               (battery->share ? fmt::format("{:.0f}%", *battery->share * 100) : "level unknown") +
                   (battery->charging ? ", charging" : ""));
  } else {
    print_line("none", "battery", "nothing came on " + network.full_name(settings.battery_topic));
  }
  if (arm.is_present()) {
    print_line("found", "arm", "it publishes " + arm.result_topic());
  } else {
    print_line(settings.has_arm ? "missing" : "none", "arm", "nothing publishes " + arm.result_topic());
  }
}

}  // namespace

bool check_robot(Network& network, const Settings& settings) {
  Senses senses(network, settings);
  Wheels wheels(network, senses, settings);
  Arm arm(network, settings);
  const auto can_drive = [&] {
    return !senses.odometry_trouble() && !senses.laser_trouble() && !wheels.trouble();
  };
  const auto look = [&] {
    program::sleep_for(kLookSeconds);
    program::throw_if_stop_requested();
    senses.listen();
    wheels.listen();
    arm.listen();
  };
  for (const program::Stopwatch waited; !can_drive() && waited.seconds() < settings.patience;) look();
  const size_t earlier_scans = senses.scan_number();
  const program::Stopwatch listened;
  while (listened.seconds() < kListenSeconds) look();

  bool is_whole = !settings.has_arm || arm.is_present();
  const auto missing = [&](std::string_view part, const std::string& detail) {
    print_line("missing", part, detail);
    is_whole = false;
  };
  if (const auto trouble = senses.odometry_trouble()) {
    missing("odometry", *trouble + alternatives(network, settings.odom_topic,
                                                type_name(kDescriptor<Odometry>), true, "--odom"));
  } else {
    print_line("found", "odometry",
               fmt::format(R"({} places "{}" in "{}")", senses.odometry_topic(), senses.base_frame(),
                           senses.odom_frame()));
  }
  if (const auto trouble = senses.laser_trouble()) {
    missing("laser", *trouble + alternatives(network, settings.scan_topic, type_name(kDescriptor<LaserScan>),
                                             true, "--scan"));
  } else {
    print_line("found", "laser",
               laser_description(
                   senses, static_cast<double>(senses.scan_number() - earlier_scans) / listened.seconds()));
  }
  if (const auto trouble = wheels.trouble()) {
    missing("wheels", *trouble + alternatives(network, settings.cmd_vel_topic, type_name(kDescriptor<Twist>),
                                              false, "--cmd-vel"));
  } else {
    print_line("found", "wheels",
               network.full_name(settings.cmd_vel_topic) + " takes " + wheels.subscribed_type());
  }
  print_extras(network, senses, arm, settings);

  bool hears_anyone = false;
  network.for_each_endpoint([&](const Endpoint&) { hears_anyone = true; });
  if (!hears_anyone) missing("network", "no ROS 2 node was heard; check ROS_DOMAIN_ID and the firewall");
  return is_whole;
}

}  // namespace errand::ros2
