#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "drivers/protocol/message.h"
#include "drivers/vda5050/dispatch.h"
#include "drivers/vda5050/path_order.h"
#include "drivers/vda5050/vehicle.h"
#include "lib/program/stopwatch.h"

namespace errand::vda5050 {

struct DriverSettings {
  std::map<std::string, std::string> map_of_floor;  // a floor that is not listed is its own map id
  std::string station_type = "floor";
  std::string load_type = "EPAL";
  double top_speed = 0;  // 0 if it is not known
  double patience = 30;  // seconds for which the vehicle may be unavailable
};

// Answers the calls of docs/driver-protocol.md with a VDA 5050 vehicle.
class Driver {
 public:
  Driver(Vehicle& vehicle, DriverSettings settings);

  protocol::Message answer(const protocol::Message& request);
  // Keeps up with the vehicle between calls.
  void tend(double seconds);
  // Cancels an order that is still in force, and waits briefly for the vehicle to stop.
  void shut_down();

 private:
  // Looks at the vehicle's state and moves the call on. It runs again for as long as it replies working.
  using Job = std::function<protocol::Message()>;

  protocol::Message begin(Job job);
  protocol::Message carry_on();
  protocol::Message wait();
  // The reply for as long as the vehicle is hindered.
  std::optional<protocol::Message> sit_out_hindrance();
  protocol::Message respond(const protocol::Message& request);

  protocol::Message greet();
  protocol::Message follow(const protocol::Message& request);
  protocol::Message release(const protocol::Message& request);
  protocol::Message drive();
  protocol::Message handle_load(const protocol::Message& request);
  protocol::Message await_action(const std::string& id);
  bool is_already_handled(const protocol::Message& request) const;
  void note_last_handling();

  Vehicle& vehicle_;
  DriverSettings settings_;
  Dispatch dispatch_;

  Job job_;
  bool job_is_stop_ = false;
  protocol::Message outcome_ = protocol::done();
  program::Stopwatch since_available_;
  program::Stopwatch since_unhindered_;
  std::string last_excuse_;

  std::optional<PathOrder> path_;
  size_t reserved_ = 0;  // points of the path
  size_t reached_ = 0;
  std::string last_handling_;  // the id of the last pick or drop that finished
};

}  // namespace errand::vda5050
