#include "drivers/vda5050/vehicle.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

#include "lib/program/process.h"

namespace errand::vda5050 {
namespace {

constexpr double kPromptAfterSeconds = 1;
constexpr double kStaleAfterSeconds = 5;
constexpr std::string_view kStateRequest = "stateRequest";

}  // namespace

Vehicle::Vehicle(const BrokerAddress& address, VehicleName name)
    : name_(std::move(name)),
      broker_(address, {topic("connection"), topic("state"), topic("visualization")}) {
  std::random_device entropy;
  run_ = fmt::format("{:08x}{:08x}", entropy(), entropy());
}

std::string Vehicle::topic(const std::string& subject) const {
  return fmt::format("{}/v2/{}/{}/{}", name_.interface, name_.manufacturer, name_.serial_number, subject);
}

std::string Vehicle::new_id(const std::string& prefix) {
  return fmt::format("{}-{}-{}", prefix, run_, ++ids_made_);
}

Header Vehicle::next_header(const std::string& subject) {
  // Vehicles may refuse any version but their own.
  return {header_ids_[subject]++, presence_.version, name_.manufacturer, name_.serial_number};
}

void Vehicle::send(const Order& order) {
  broker_.publish(topic("order"), write_order(next_header("order"), order));
}

void Vehicle::send(const Action& instant_action) {
  broker_.publish(topic("instantActions"),
                  write_instant_action(next_header("instantActions"), instant_action));
}

void Vehicle::take_in(const Delivery& delivery) {
  if (delivery.topic == topic("state")) {
    state_ = read_state(delivery.payload);
    since_state_.emplace();
    // Some vehicles do not take back their last will after reconnecting.
    presence_ = {state_.version, "ONLINE"};
    position_ = state_.position;
    last_complaint_.clear();
  } else if (delivery.topic == topic("connection")) {
    presence_ = read_connection(delivery.payload);
    since_state_.reset();
    since_prompt_.reset();
  } else if (std::optional<Position> position = read_visualization(delivery.payload)) {
    position_ = std::move(position);
  }
}

void Vehicle::listen(double seconds) {
  for (const Delivery& delivery : broker_.receive(seconds)) {
    try {
      take_in(delivery);
    } catch (const BadMessage& error) {
      const std::string complaint =
          fmt::format("a message on {} was ignored: {:.200}", delivery.topic, error.what());
      if (std::exchange(last_complaint_, complaint) != complaint) program::log(complaint);
    }
  }
  if (!broker_.connected()) since_state_.reset();
}

void Vehicle::prompt() {
  const auto is_recent = [](const auto& since) { return since && since->seconds() < kPromptAfterSeconds; };
  if (is_recent(since_state_) || is_recent(since_prompt_)) return;
  const std::string type(kStateRequest);
  send(Action{type, new_id(type), false, {}});
  since_prompt_.emplace();
}

std::optional<std::string> Vehicle::out_of_touch() {
  if (!broker_.connected()) return "the connection to the MQTT broker is lost";
  const std::string& connection = presence_.connection_state;
  if (!connection.empty() && connection != "ONLINE") return "the vehicle's connection state is " + connection;
  if (since_state_ && since_state_->seconds() < kStaleAfterSeconds) return std::nullopt;
  if (!last_complaint_.empty()) return last_complaint_;
  return connection.empty() ? "no vehicle has announced itself on " + topic("connection")
                            : "the vehicle sends no state";
}

std::optional<std::string> Vehicle::unavailable() {
  if (std::optional<std::string> reason = out_of_touch()) return reason;
  const auto fatal = std::ranges::find(state_.errors, true, &VehicleError::fatal);
  if (fatal != state_.errors.end()) return "the vehicle reports the fatal error " + fatal->text;
  if (state_.emergency_stop != "NONE") return "the vehicle's emergency stop is active";
  if (state_.operating_mode != "AUTOMATIC" && state_.operating_mode != "SEMIAUTOMATIC") {
    return "the vehicle's operating mode is " + state_.operating_mode;
  }
  if (!position_) return "the vehicle does not know its position";
  return std::nullopt;
}

std::optional<std::string> Vehicle::hindrance() const {
  if (state_.field_violation) return "something is in the vehicle's protective field";
  if (state_.paused) return "the vehicle is paused";
  return std::nullopt;
}

bool Vehicle::is_busy() const {
  return state_.driving || state_.has_way_left ||
         std::ranges::any_of(state_.actions, [](const ActionState& action) {
           return !action.has_ended() && !action.id.starts_with(kStateRequest);
         });
}

const ActionState* Vehicle::action(const std::string& id) const {
  const auto found = std::ranges::find(state_.actions, id, &ActionState::id);
  return found == state_.actions.end() ? nullptr : &*found;
}

}  // namespace errand::vda5050
