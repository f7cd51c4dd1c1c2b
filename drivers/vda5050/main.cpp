// errand-vda5050: a driver for errand-robot that commands a VDA 5050 vehicle over MQTT.
#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "drivers/protocol/line_channel.h"
#include "drivers/vda5050/driver.h"
#include "lib/program/flags.h"
#include "lib/program/process.h"

namespace errand::vda5050 {
namespace {

constexpr double kIdlePollSeconds = 0.2;
constexpr int64_t kTlsPort = 8883;
constexpr int64_t kHighestPort = 65535;

struct Options {
  BrokerAddress broker;
  VehicleName vehicle;
  DriverSettings driver;
};

void require_topic_level(const char* flag, const std::string& value) {
  if (value.empty()) throw program::UsageError(fmt::format("{} is required", flag));
  if (value.find_first_of("/+#$") != std::string::npos) {
    throw program::UsageError(fmt::format("{} is part of an MQTT topic and cannot hold / + # or $", flag));
  }
}

std::optional<Options> read_options(std::vector<std::string> arguments) {
  Options options;
  int64_t port = options.broker.port;
  std::vector<std::string> maps;
  program::Flags flags(
      "errand-vda5050", "A driver for errand-robot that commands a VDA 5050 2.x vehicle over MQTT.",
      "Example:\n  errand-robot --name porter --driver 'errand-vda5050 --manufacturer Acme --serial 0001'");
  flags.add("--manufacturer", "NAME", options.vehicle.manufacturer,
            "The vehicle's manufacturer, as in its topics");
  flags.add("--serial", "NUMBER", options.vehicle.serial_number,
            "The vehicle's serial number, as in its topics");
  flags.add("--interface", "NAME", options.vehicle.interface, "The first level of the topics");
  flags.add("--host", "HOST", options.broker.host, "The MQTT broker");
  flags.add("--port", "PORT", port, "Its port; 8883 with --ca-file");
  flags.add("--user", "NAME", options.broker.user,
            "Its login; the password is taken from ERRAND_MQTT_PASSWORD");
  flags.add("--ca-file", "FILE", options.broker.ca_file, "Use TLS, and trust the certificates in this file");
  flags.add("--map", "FLOOR=MAP_ID", maps,
            "The vehicle's id for a floor's map, if it is not the floor's name");
  flags.add("--station-type", "TYPE", options.driver.station_type,
            "The stationType of pick and drop actions");
  flags.add("--load-type", "TYPE", options.driver.load_type, "The loadType of pick and drop actions");
  flags.add("--top-speed", "M/S", options.driver.top_speed,
            "Needed for speed zones that give a share of the top speed");
  flags.add("--patience", "SECONDS", options.driver.patience,
            "How long the vehicle may be offline, stopped or in error before its task is given back");
  if (!flags.parse(std::move(arguments))) return std::nullopt;

  require_topic_level("--manufacturer", options.vehicle.manufacturer);
  require_topic_level("--serial", options.vehicle.serial_number);
  require_topic_level("--interface", options.vehicle.interface);
  if (port < 1 || port > kHighestPort) throw program::UsageError("--port must be from 1 to 65535");
  if (options.driver.patience <= 0) throw program::UsageError("--patience must be positive");
  if (options.driver.top_speed < 0) throw program::UsageError("--top-speed must not be negative");
  options.broker.port =
      static_cast<int>(flags.given("--port") || options.broker.ca_file.empty() ? port : kTlsPort);
  if (const char* password = std::getenv("ERRAND_MQTT_PASSWORD")) options.broker.password = password;
  for (const std::string& pair : maps) {
    const size_t equals = pair.rfind('=');
    if (equals == std::string::npos) throw program::UsageError("--map takes FLOOR=MAP_ID, not " + pair);
    options.driver.map_of_floor[pair.substr(0, equals)] = pair.substr(equals + 1);
  }
  return options;
}

void serve(Driver& driver) {
  protocol::LineChannel channel(STDIN_FILENO, STDOUT_FILENO);
  while (true) {
    program::throw_if_stop_requested();
    if (const std::optional<std::string> line = channel.read(kIdlePollSeconds)) {
      channel.write(driver.answer(protocol::Message::parse(*line)).dump());
    } else {
      driver.tend(0);
    }
  }
}

void run(std::vector<std::string> arguments) {
  const std::optional<Options> options = read_options(std::move(arguments));
  if (!options) return;
  Vehicle vehicle(options->broker, options->vehicle);
  Driver driver(vehicle, options->driver);
  try {
    serve(driver);
  } catch (const protocol::ChannelClosed&) {
    driver.shut_down();
  } catch (...) {
    driver.shut_down();
    throw;
  }
}

}  // namespace
}  // namespace errand::vda5050

int main(int argc, char** argv) {
  return errand::program::run_main("errand-vda5050", argc, argv, errand::vda5050::run);
}
