#include "drivers/vda5050/vehicle.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "lib/program/process.h"

namespace errand::vda5050 {
namespace {

constexpr double kPromptAfterSeconds = 1;
// The standard wants a state every 30 s. An idle vehicle is not asked sooner, as it lists each request in its
// state.
constexpr double kLongestQuietSeconds = 32;
constexpr int kMostUnansweredPrompts = 5;
constexpr double kPromptSilentVehicleEverySeconds = 10;
// A state that was overtaken is not later than this.
constexpr double kLongestOvertakingSeconds = 5;
constexpr int kMostFactsheetRequests = 3;
// Version 3 keeps the states of instant actions until it is told to clear them.
constexpr size_t kMostKeptActionStates = 8;
// Two orders may come closer together on their way.
constexpr double kOrderIntervalMargin = 1.2;

std::vector<std::string> roots_of(const VehicleName& name) {
  std::vector<std::string> roots;
  for (const std::string& interface :
       name.interface.empty() ? std::vector<std::string>{"uagv", "vda5050"} : std::vector{name.interface}) {
    for (const int major : {2, 3}) {
      roots.push_back(fmt::format("{}/v{}/{}/{}/", interface, major, name.manufacturer, name.serial_number));
    }
  }
  return roots;
}

std::vector<std::string> topics_of(const VehicleName& name) {
  std::vector<std::string> topics;
  for (const char* subject : {"connection", "factsheet", "state", "visualization"}) {
    for (const std::string& root : roots_of(name)) topics.push_back(root + subject);
  }
  return topics;
}

}  // namespace

Vehicle::Vehicle(const mqtt::BrokerAddress& address, VehicleName name)
    : name_(std::move(name)),
      root_(roots_of(name_).front()),
      broker_(address, topics_of(name_)),
      factsheet_requests_left_(kMostFactsheetRequests) {}

Header Vehicle::next_header(const std::string& subject) {
  // Vehicles may refuse any version but their own.
  return {header_ids_[subject]++, presence_.version, name_.manufacturer, name_.serial_number};
}

bool Vehicle::is_ready_for_order_message() const {
  return !since_order_ || since_order_->seconds() >= kOrderIntervalMargin * factsheet_.order_interval;
}

void Vehicle::send(const Order& order) {
  if (is_version_3(presence_.version) && state_.actions.size() > kMostKeptActionStates &&
      factsheet_.takes_instant_action("clearInstantActions")) {
    ask("clearInstantActions");
  }
  broker_.publish(root_ + "order", write_order(next_header("order"), order, factsheet_));
  since_order_.emplace();
}

void Vehicle::send(const Action& instant_action) {
  broker_.publish(root_ + "instantActions",
                  write_instant_action(next_header("instantActions"), instant_action));
}

void Vehicle::ask(const std::string& action_type) {
  send(Action{action_type, new_id(kInstantPrefix), false, {}});
}

// A restart sets the header's id back too, but not its time.
bool Vehicle::is_outdated(const State& state) const {
  return state_is_current_ && since_state_.seconds() < kLongestOvertakingSeconds &&
         state.header_id < state_.header_id && state.timestamp <= state_.timestamp;
}

void Vehicle::forget_contact() {
  state_is_current_ = false;
  unanswered_prompts_ = 0;
  // The vehicle is given a moment to report by itself, since it may be in a mode in which it must not be
  // asked.
  since_request_.restart();
}

void Vehicle::take_in(const mqtt::Delivery& delivery, const std::function<void(const State&)>& on_state) {
  const std::string root = delivery.topic.substr(0, delivery.topic.rfind('/') + 1);
  const std::string subject = delivery.topic.substr(root.size());
  if (subject == "connection") {
    const Presence presence = read_connection(delivery.payload);
    // The broker may still hold a farewell from before the vehicle changed its version.
    if (root != root_ && presence.connection_state != "ONLINE" && !presence_.connection_state.empty()) return;
    root_ = root;
    presence_ = presence;
    forget_contact();
  } else if (subject == "state" && !delivery.retained) {
    State state = read_state(delivery.payload);
    if (is_outdated(state)) return;
    root_ = root;
    state_ = std::move(state);
    state_is_current_ = true;
    since_state_.restart();
    unanswered_prompts_ = 0;
    // Some vehicles do not take back their last will after reconnecting.
    presence_ = {state_.version, "ONLINE"};
    position_ = state_.position;
    last_complaint_.clear();
    on_state(state_);
  } else if (subject == "factsheet" && (root == root_ || presence_.connection_state.empty())) {
    factsheet_requests_left_ = 0;
    factsheet_request_.clear();
    factsheet_ = read_factsheet(delivery.payload);
  } else if (subject == "visualization" && root == root_ && !delivery.retained && state_.driving &&
             position_) {
    // Only while it drives: this topic may lag behind the state in which it has arrived.
    if (std::optional<Position> position = read_visualization(delivery.payload))
      position_ = std::move(position);
  }
}

void Vehicle::listen(double seconds, const std::function<void(const State&)>& on_state) {
  for (const mqtt::Delivery& delivery : broker_.receive(seconds)) {
    try {
      take_in(delivery, on_state);
    } catch (const BadMessage& error) {
      const std::string complaint =
          fmt::format("a message on {} was ignored: {:.200}", delivery.topic, error.what());
      if (std::exchange(last_complaint_, complaint) != complaint) program::log(complaint);
    }
  }
  if (!broker_.connected()) forget_contact();
}

void Vehicle::prompt(bool urgent) {
  const bool is_offline = !presence_.connection_state.empty() && presence_.connection_state != "ONLINE";
  if (is_offline || !is_automatic()) return;
  if (state_is_current_ && unanswered_prompts_ == 0 &&
      since_state_.seconds() < (urgent ? kPromptAfterSeconds : kLongestQuietSeconds)) {
    return;
  }
  const bool is_silent = unanswered_prompts_ > kMostUnansweredPrompts;
  if (since_request_.seconds() < (is_silent ? kPromptSilentVehicleEverySeconds : kPromptAfterSeconds)) return;
  // One that cannot be asked is late only when the standard says so.
  const bool can_be_asked = factsheet_.takes_action("stateRequest");
  if (can_be_asked) ask("stateRequest");
  if (!is_silent && (can_be_asked || since_state_.seconds() > kLongestQuietSeconds)) ++unanswered_prompts_;
  since_request_.restart();
}

bool Vehicle::settle_factsheet() {
  if (!factsheet_request_.empty()) {
    if (since_factsheet_request_.seconds() < kPromptAfterSeconds) return false;
    if (state_.error_about(factsheet_request_) != nullptr) factsheet_requests_left_ = 0;
    factsheet_request_.clear();
  }
  if (factsheet_requests_left_ == 0) return true;
  --factsheet_requests_left_;
  factsheet_request_ = new_id(kInstantPrefix);
  since_factsheet_request_.restart();
  send(Action{"factsheetRequest", factsheet_request_, false, {}});
  return false;
}

std::optional<std::string> Vehicle::out_of_touch() {
  if (!broker_.connected()) return "the connection to the MQTT broker is lost";
  const std::string& connection = presence_.connection_state;
  if (!connection.empty() && connection != "ONLINE") return "the vehicle's connection state is " + connection;
  if (state_is_current_ && unanswered_prompts_ <= kMostUnansweredPrompts) return std::nullopt;
  if (!last_complaint_.empty()) return last_complaint_;
  return connection.empty() ? "no vehicle has announced itself on " + root_ + "connection, or as version 3"
                            : "the vehicle sends no state";
}

bool Vehicle::is_automatic() const {
  const std::string& mode = state_.operating_mode;
  return state_.version.empty() || mode == "AUTOMATIC" || mode == "SEMIAUTOMATIC";
}

bool Vehicle::takes_cancellation() {
  return !out_of_touch() && (is_automatic() || state_.operating_mode == "INTERVENED");
}

std::optional<std::string> Vehicle::out_of_control() {
  if (std::optional<std::string> reason = out_of_touch()) return reason;
  if (!is_automatic()) return "the vehicle's operating mode is " + state_.operating_mode;
  return std::nullopt;
}

std::optional<std::string> Vehicle::unavailable() {
  if (std::optional<std::string> reason = out_of_control()) return reason;
  if (const VehicleError* fatal = state_.error_of_level("FATAL")) {
    return "the vehicle reports the fatal error " + fatal->text;
  }
  if (state_.emergency_stop != "NONE" && state_.emergency_stop != "AUTOACK") {
    return "the vehicle's emergency stop is active";
  }
  if (!position_) return "the vehicle does not know its position";
  if (factsheet_.id_length > 0 && factsheet_.id_length < kFewestIdDigits) {
    return fmt::format("the vehicle takes ids of {} characters, and {} are needed", factsheet_.id_length,
                       kFewestIdDigits);
  }
  return std::nullopt;
}

std::optional<std::string> Vehicle::hindrance() const {
  if (state_.field_violation || state_.emergency_stop == "AUTOACK") {
    return "something is in the vehicle's protective field";
  }
  if (state_.paused) return "the vehicle is paused";
  return std::nullopt;
}

bool Vehicle::is_busy() const {
  return state_.driving || state_.has_way_left ||
         std::ranges::any_of(state_.actions, [](const ActionState& action) {
           return !action.has_ended() && !action.id.starts_with(kInstantPrefix);
         });
}

}  // namespace errand::vda5050
