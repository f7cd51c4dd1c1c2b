// errand-ros2: a driver for errand-robot that drives a ROS 2 robot by its topics, with no ROS installed.
#include <fmt/core.h>
#include <unistd.h>

#include <charconv>
#include <cstdlib>

#include "drivers/protocol/line_channel.h"
#include "drivers/ros2/check.h"
#include "drivers/ros2/driver.h"
#include "lib/program/flags.h"
#include "lib/program/process.h"

namespace errand::ros2 {
namespace {

// Higher domains have no UDP ports.
constexpr uint32_t kHighestDomain = 232;
// A client that leaves a long reply unread for longer would hold up the steering, so the driver ends instead.
constexpr double kSecondsToTakeReply = 1;

struct Options {
  Settings settings;
  uint32_t domain = 0;
  std::string name_space;
  bool check = false;
};

uint32_t domain_number(const std::string& text) {
  uint32_t domain = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), domain);
  if (!text.empty() && (error != std::errc() || end != text.data() + text.size() || domain > kHighestDomain))
    throw program::UsageError(
        fmt::format("--domain or ROS_DOMAIN_ID must be from 0 to 232, not \"{}\"", text));
  return domain;
}

void add_names(program::Flags& flags, Settings& settings) {
  flags.add("--scan", "TOPIC", settings.scan_topic, "The laser's LaserScan");
  flags.add("--odom", "TOPIC", settings.odom_topic, "The Odometry, which is used if tf has none");
  flags.add("--tf", "TOPIC", settings.tf_topic, "The transforms that change");
  flags.add("--tf-static", "TOPIC", settings.tf_static_topic, "The transforms that do not");
  flags.add("--battery", "TOPIC", settings.battery_topic, "The BatteryState");
  flags.add("--cmd-vel", "TOPIC", settings.cmd_vel_topic, "Where velocities go, as Twist or TwistStamped");
  flags.add("--initial-pose", "TOPIC", settings.initial_pose_topic, "Where RViz says where the robot is");
  flags.add("--map-frame", "FRAME", settings.map_frame, "The floor's frame");
  flags.add("--odom-frame", "FRAME", settings.odom_frame,
            "Odometry's frame; else as its messages say, or odom");
  flags.add("--base-frame", "FRAME", settings.base_frame,
            "The frame at the robot's centre; else as its odometry says, or base_link");
}

std::optional<Options> read_options(std::vector<std::string> arguments) {
  Options options;
  Settings& settings = options.settings;
  control::Limits& limits = settings.limits;
  const char* domain_variable = std::getenv("ROS_DOMAIN_ID");
  std::string domain = domain_variable == nullptr ? "" : domain_variable;
  program::Flags flags("errand-ros2", "A driver for errand-robot that drives a ROS 2 robot by its topics.",
                       "Example:\n  errand-robot --name porter --driver 'errand-ros2 --namespace porter'");
  flags.add("--check", options.check, "Say what the robot offers and what is missing, and exit");
  flags.add("--db", "CONNINFO", settings.db,
            "Where the maps are, as for errand-robot; else PGHOST, PGDATABASE...");
  flags.add("--domain", "ID", domain, "The ROS domain; else ROS_DOMAIN_ID, or 0");
  flags.add("--namespace", "NAME", options.name_space, "Goes before each topic that has no leading slash");
  add_names(flags, settings);
  flags.add("--own-localization", settings.own_localization,
            "Localise by the laser even if tf has a map frame");
  flags.add("--arm", settings.has_arm,
            "Wait for an arm's answer to picks and drops even if none has been seen");
  flags.add("--latency", "SECONDS", limits.latency, "How long the wheels take to obey");

  const struct {
    const char* name;
    const char* unit;
    double& value;
    const char* help;
  } positives[] = {{"--top-speed", "M/S", limits.top_speed, "The highest speed"},
                   {"--turn-rate", "RAD/S", limits.top_turn_rate, "The fastest turn"},
                   {"--acceleration", "M/S2", limits.acceleration, "The hardest start and braking"},
                   {"--turn-acceleration", "RAD/S2", limits.turn_acceleration, "The same for turns"},
                   {"--stale", "SECONDS", settings.stale,
                    "The age of a scan or of odometry at which the robot is stopped"},
                   {"--patience", "SECONDS", settings.patience,
                    "How long it may stand so, or lost, until its task is given back"},
                   {"--arm-timeout", "SECONDS", settings.arm_timeout, "How long a pick or drop may take"}};
  for (const auto& flag : positives) flags.add(flag.name, flag.unit, flag.value, flag.help);
  if (!flags.parse(std::move(arguments))) return std::nullopt;

  for (const auto& flag : positives) {
    if (flag.value <= 0) throw program::UsageError(fmt::format("{} must be positive", flag.name));
  }
  if (limits.latency < 0 || limits.latency > 2) throw program::UsageError("--latency must be from 0 to 2");
  for (std::string* frame : {&settings.map_frame, &settings.odom_frame, &settings.base_frame})
    *frame = frame_name(frame->c_str());
  options.domain = domain_number(domain);
  return options;
}

void serve(Driver& driver) {
  protocol::LineChannel channel(STDIN_FILENO, STDOUT_FILENO);
  try {
    while (true) {
      program::throw_if_stop_requested();
      if (const std::optional<std::string> line = channel.read(driver.tend()))
        channel.write(driver.answer(protocol::Message::parse(*line)).dump(), kSecondsToTakeReply);
    }
  } catch (const protocol::ChannelClosed&) {
    return;
  }
}

void run(std::vector<std::string> arguments) {
  const std::optional<Options> options = read_options(std::move(arguments));
  if (!options) return;
  Network network(options->domain, options->name_space);
  if (options->check) {
    if (!check_robot(network, options->settings)) throw std::runtime_error("the robot cannot be driven");
    return;
  }
  Driver driver(network, options->settings);
  serve(driver);
}

}  // namespace
}  // namespace errand::ros2

int main(int argc, char** argv) {
  return errand::program::run_main("errand-ros2", argc, argv, errand::ros2::run);
}
