#include "drivers/device/mqtt_bridge.h"

#include <fmt/core.h>

#include <utility>

#include "drivers/protocol/message.h"
#include "lib/program/process.h"

namespace errand::device {
namespace {

using protocol::Message;
using protocol::ProtocolError;

// A gateway reports every second. An older state than this says nothing of the door now.
constexpr double kFreshSeconds = 3;
// Letting go is repeated for this long in case a message is lost, and then the device is left to people.
constexpr double kLetGoSeconds = 2;

// Gateways write an empty text for what they do not have.
std::optional<std::string> text_if_any(const Message& message, const char* key) {
  const std::string text = message.text_or(key, "");
  if (text.find('\0') != std::string::npos) throw ProtocolError(fmt::format("\"{}\" has a zero byte", key));
  return text.empty() ? std::nullopt : std::optional(text);
}

}  // namespace

MqttBridge::MqttBridge(const mqtt::BrokerAddress& address, std::string topic, double lease_seconds)
    : topic_(std::move(topic)), lease_seconds_(lease_seconds), broker_(address, {topic_ + "/state"}) {}

void MqttBridge::take_in(const std::string& payload) {
  try {
    const Message message = Message::parse(payload);
    const std::string door = message.text("door");
    if (door != "open" && door != "moving" && door != "closed")
      throw ProtocolError("\"door\" must be open, moving or closed");
    const bool is_held = !message.has("held") || message.flag("held");
    heard_ = State{door == "open", text_if_any(message, "floor"), text_if_any(message, "out_of_service")};
    is_held_ = is_held;
    since_heard_.restart();
    complaint_.clear();
  } catch (const ProtocolError& error) {
    // It may have been meant to say that the door has closed.
    if (heard_) heard_->is_open = false;
    const std::string complaint = fmt::format("a state was ignored: {}", error.what());
    if (std::exchange(complaint_, complaint) != complaint) program::log(complaint);
  }
}

std::string MqttBridge::why_silent() {
  if (!broker_.connected()) return "the connection to the MQTT broker is lost";
  return fmt::format("nothing {}is heard on {}/state", complaint_.empty() ? "" : "readable ", topic_);
}

std::optional<State> MqttBridge::state() {
  for (const mqtt::Delivery& delivery : broker_.receive(0)) {
    if (!delivery.retained) take_in(delivery.payload);
  }
  const double age = since_heard_.seconds();
  if (age > (heard_ ? lease_seconds_ : kFreshSeconds)) return State{false, std::nullopt, why_silent()};
  if (!heard_) return std::nullopt;
  State state = *heard_;
  // A door that was open for someone else may be about to close.
  const bool is_for_us = is_held_ && age < since_request_changed_.seconds();
  state.is_open &= age <= kFreshSeconds && (is_for_us || !request_.open);
  return state;
}

void MqttBridge::ask(const Request& request) {
  if (std::exchange(request_, request) != request) since_request_changed_.restart();
  if (!request.open && since_request_changed_.seconds() > kLetGoSeconds) return;
  Message message;
  message.set("open", request.open).set("floor", request.floor);
  if (request.open) message.set("seconds", lease_seconds_);
  broker_.publish(topic_ + "/request", message.dump());
}

}  // namespace errand::device
