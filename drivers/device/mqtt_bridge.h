#pragma once

#include "drivers/device/hardware.h"
#include "drivers/mqtt/broker.h"
#include "lib/program/stopwatch.h"

namespace errand::device {

// A door or lift whose gateway speaks the JSON of docs/doors-and-lifts.md.
class MqttBridge : public Hardware {
 public:
  // A request lapses after `lease_seconds`, and a gateway that is silent for that long is out of service.
  MqttBridge(const mqtt::BrokerAddress& address, std::string topic, double lease_seconds);

  std::optional<State> state() override;
  void ask(const Request& request) override;

 private:
  void take_in(const std::string& payload);
  std::string why_silent();

  std::string topic_;
  double lease_seconds_;
  mqtt::Broker broker_;

  std::optional<State> heard_;
  bool is_held_ = true;  // it obeys the request, as far as it says
  program::Stopwatch since_heard_;
  std::string complaint_;  // about the last message

  Request request_;
  program::Stopwatch since_request_changed_;
};

}  // namespace errand::device
