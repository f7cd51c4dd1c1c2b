#pragma once

#include <map>
#include <optional>
#include <string>

#include "drivers/vda5050/broker.h"
#include "drivers/vda5050/messages.h"
#include "lib/program/stopwatch.h"

namespace errand::vda5050 {

struct VehicleName {
  std::string interface = "uagv";
  std::string manufacturer;
  std::string serial_number;
};

// One vehicle's topics, and the latest that it has said on them.
class Vehicle {
 public:
  Vehicle(const BrokerAddress& address, VehicleName name);

  // Takes in what has come, waiting up to `seconds` for it.
  void listen(double seconds);
  // Asks for a state if the vehicle has been quiet. Left alone it may report only every 30 s.
  void prompt();

  void send(const Order& order);
  void send(const Action& instant_action);
  // Unique, also across restarts of this program.
  std::string new_id(const std::string& prefix);

  // Why nothing can be known of the vehicle now. If there is no such reason, there is a state.
  std::optional<std::string> out_of_touch();
  // Why it cannot take orders now.
  std::optional<std::string> unavailable();
  // Why it stands although nothing is wrong with it.
  std::optional<std::string> hindrance() const;

  const State& state() const { return state_; }
  const std::optional<Position>& position() const { return position_; }
  // Whether it is driving or has an order to finish.
  bool is_busy() const;
  const ActionState* action(const std::string& id) const;

 private:
  std::string topic(const std::string& subject) const;
  Header next_header(const std::string& subject);
  void take_in(const Delivery& delivery);

  VehicleName name_;
  Broker broker_;
  std::string run_;
  int64_t ids_made_ = 0;
  std::map<std::string, int64_t> header_ids_;

  Presence presence_{"2.0.0", ""};  // with no connection state until the vehicle is heard
  State state_;
  std::optional<program::Stopwatch> since_state_;  // none while `state_` is from before a gap
  std::optional<program::Stopwatch> since_prompt_;
  std::optional<Position> position_;
  std::string last_complaint_;
};

}  // namespace errand::vda5050
