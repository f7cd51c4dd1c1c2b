// errand-device: the controller of one door or lift, which it reaches over MQTT or simulates.
#include <fmt/core.h>

#include <memory>

#include "drivers/device/controller.h"
#include "drivers/device/mqtt_bridge.h"
#include "drivers/device/simulated_hardware.h"
#include "drivers/mqtt/broker_flags.h"
#include "lib/program/flags.h"
#include "lib/program/process.h"

namespace errand::device {
namespace {

using program::UsageError;

constexpr double kUsualLease = 10;  // seconds

void refuse_flags(const program::Flags& flags, std::initializer_list<const char*> names, const char* why) {
  for (const char* name : names) {
    if (flags.given(name)) throw UsageError(fmt::format("{} {}", name, why));
  }
}

std::string topic_of(const std::string& device, const std::string& given) {
  std::string topic = given.empty() ? "errand/" + device : given;
  if (topic.find_first_of("+#") != std::string::npos)
    throw UsageError(fmt::format("\"{}\" cannot be a topic; give a --topic without + and #", topic));
  return topic;
}

void run(std::vector<std::string> arguments) {
  std::string name;
  std::string db;
  std::string topic;
  double lease = kUsualLease;
  bool is_simulated = false;
  SimulatedHardware::Settings simulation;
  program::Flags flags("errand-device",
                       "The controller of one door or lift, which it reaches over MQTT or simulates.",
                       "Example:\n  errand-device --name west_lift --host broker");
  flags.add("--name", "DEVICE", name, "The door or lift, as add_device named it (required)");
  flags.add("--db", "CONNINFO", db, "The database, if not libpq's default. It may name several hosts");
  flags.add("--lease", "SECONDS", lease, "Robots plan round the device after this long a silence");
  flags.add("--topic", "TOPIC", topic, "What comes before /state and /request, if not errand/DEVICE");
  mqtt::BrokerFlags broker(flags);  // NOLINT(misc-const-correctness): parsing writes to it
  flags.add("--sim", is_simulated, "Simulate the door or lift");
  flags.add("--speed", "X", simulation.speed, "Simulated seconds per real second");
  flags.add("--seed", "N", simulation.seed, "Seed of the simulated rides and passers-by");
  flags.add("--sim-fire", "FILE", simulation.fire_file, "Be in fire mode while this file exists");
  if (!flags.parse(std::move(arguments))) return;

  if (name.empty()) throw UsageError("--name is required");
  if (lease < 2 || lease > 3600) throw UsageError("--lease must be from 2 to 3600");
  if (simulation.speed <= 0 || simulation.speed > 100)
    throw UsageError("--speed must be above 0, and at most 100");
  std::unique_ptr<Hardware> hardware;
  if (is_simulated) {
    refuse_flags(flags, {"--topic", "--host", "--port", "--user", "--ca-file"}, "does not go with --sim");
    hardware = std::make_unique<SimulatedHardware>(simulation);
  } else {
    refuse_flags(flags, {"--speed", "--seed", "--sim-fire"}, "needs --sim");
    hardware = std::make_unique<MqttBridge>(broker.address(), topic_of(name, topic), lease);
  }
  Controller(db, name, lease).run(*hardware);
}

}  // namespace
}  // namespace errand::device

int main(int argc, char** argv) {
  return errand::program::run_main("errand-device", argc, argv, errand::device::run);
}
