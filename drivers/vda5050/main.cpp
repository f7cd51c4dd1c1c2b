// errand-vda5050: a driver for errand-robot that commands a VDA 5050 vehicle over MQTT.
#include <unistd.h>

#include "drivers/mqtt/broker_flags.h"
#include "drivers/protocol/line_channel.h"
#include "drivers/vda5050/driver.h"
#include "lib/program/flags.h"
#include "lib/program/process.h"

namespace errand::vda5050 {
namespace {

constexpr double kIdlePollSeconds = 0.2;

struct Options {
  mqtt::BrokerAddress broker;
  VehicleName vehicle;
  DriverSettings driver;
};

std::optional<Options> read_options(std::vector<std::string> arguments) {
  Options options;
  std::vector<std::string> maps;
  program::Flags flags(
      "errand-vda5050", "A driver for errand-robot that commands a VDA 5050 vehicle over MQTT.",
      "Example:\n  errand-robot --name porter --driver 'errand-vda5050 --manufacturer Acme --serial 0001'");
  flags.add("--manufacturer", "NAME", options.vehicle.manufacturer,
            "The vehicle's manufacturer, as in its topics");
  flags.add("--serial", "NUMBER", options.vehicle.serial_number,
            "The vehicle's serial number, as in its topics");
  flags.add("--interface", "NAME", options.vehicle.interface,
            "The first level of the topics, if it is not uagv or vda5050");
  mqtt::BrokerFlags broker(flags);  // NOLINT(misc-const-correctness): parsing writes to it
  flags.add("--map", "FLOOR=MAP_ID", maps,
            "The vehicle's id for a floor's map, if it is not the floor's name");
  flags.add("--station-type", "TYPE", options.driver.station_type,
            "The stationType of pick and drop actions");
  flags.add("--load-type", "TYPE", options.driver.load_type, "The loadType of pick and drop actions");
  flags.add("--top-speed", "M/S", options.driver.top_speed,
            "The vehicle's top speed, if not the one in its factsheet");
  flags.add("--patience", "SECONDS", options.driver.patience,
            "How long the vehicle may be offline, stopped or in error before its task is given back");
  if (!flags.parse(std::move(arguments))) return std::nullopt;

  mqtt::require_topic_level("--manufacturer", options.vehicle.manufacturer);
  mqtt::require_topic_level("--serial", options.vehicle.serial_number);
  if (flags.given("--interface")) mqtt::require_topic_level("--interface", options.vehicle.interface);
  if (options.driver.patience <= 0) throw program::UsageError("--patience must be positive");
  if (options.driver.top_speed < 0) throw program::UsageError("--top-speed must not be negative");
  options.broker = broker.address();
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
