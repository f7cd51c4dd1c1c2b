#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "drivers/mqtt/broker.h"
#include "drivers/vda5050/ids.h"
#include "drivers/vda5050/messages.h"
#include "lib/program/stopwatch.h"

namespace errand::vda5050 {

// Seconds after which a message that shows in no state counts as lost.
constexpr double kRepeatAfterSeconds = 2;

struct VehicleName {
  std::string interface;  // empty for the ones that the standard suggests
  std::string manufacturer;
  std::string serial_number;
};

// One vehicle's topics, and the latest that it has said on them.
class Vehicle {
 public:
  Vehicle(const mqtt::BrokerAddress& address, VehicleName name);

  // Takes in what has come, waiting up to `seconds` for it. `on_state` sees each new state.
  void listen(double seconds, const std::function<void(const State&)>& on_state);
  // Asks for a state if the vehicle has been quiet: for a second if `urgent`, else for longer than it may be.
  void prompt(bool urgent);
  // Asks for the factsheet until it has come or plainly will not, and says whether that is so.
  bool settle_factsheet();

  bool is_ready_for_order_message() const;
  void send(const Order& order);
  void send(const Action& instant_action);
  std::string new_id(std::string_view prefix) { return ids_.next(prefix, factsheet_.id_length); }

  // Why nothing can be known of the vehicle now. If there is no such reason, there is a state.
  std::optional<std::string> out_of_touch();
  // Why it may be sent nothing now.
  std::optional<std::string> out_of_control();
  // Why it cannot take orders now.
  std::optional<std::string> unavailable();
  // Why it stands although nothing is wrong with it.
  std::optional<std::string> hindrance() const;
  // Whether its last known mode leaves it to master control.
  bool is_automatic() const;
  bool takes_cancellation();
  // Whether it is driving or has an order to finish.
  bool is_busy() const;

  const State& state() const { return state_; }
  const Factsheet& factsheet() const { return factsheet_; }
  // More recent than the state's while it drives.
  const std::optional<Position>& position() const { return position_; }

 private:
  Header next_header(const std::string& subject);
  void ask(const std::string& action_type);
  void take_in(const mqtt::Delivery& delivery, const std::function<void(const State&)>& on_state);
  bool is_outdated(const State& state) const;
  void forget_contact();

  VehicleName name_;
  std::string root_;  // of the topics on which the vehicle was last heard
  mqtt::Broker broker_;
  Ids ids_;
  std::map<std::string, int64_t> header_ids_;
  std::optional<program::Stopwatch> since_order_;

  Presence presence_{"2.0.0", ""};  // with no connection state until the vehicle is heard
  State state_;
  bool state_is_current_ = false;  // false while it is from before a gap
  program::Stopwatch since_state_;
  std::optional<Position> position_;
  std::string last_complaint_;

  int unanswered_prompts_ = 0;
  program::Stopwatch since_request_;
  Factsheet factsheet_;
  int factsheet_requests_left_;
  std::string factsheet_request_;
  program::Stopwatch since_factsheet_request_;
};

}  // namespace errand::vda5050
