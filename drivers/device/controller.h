#pragma once

#include <optional>
#include <string>

#include "drivers/device/hardware.h"
#include "lib/connection/connection.h"

namespace errand::device {

// Carries a device's state to the database and robots' requests back, under the device's lease.
class Controller {
 public:
  // Throws if no server answers.
  Controller(std::string conninfo, std::string device, double lease_seconds);

  // Until a signal or a lasting error. It outlasts the server, and stands by while another one is in charge.
  [[noreturn]] void run(Hardware& hardware);

 private:
  void connect();
  Request report(const State& state, double lease_seconds);
  // Nothing if the server is away, or another controller is in charge.
  std::optional<Request> try_to_report(const State& state);
  void hand_over(const State& state);
  void log_change(const std::string& situation);

  std::string conninfo_;
  std::string device_;
  double lease_seconds_;
  std::string identity_;
  std::optional<connection::Connection> db_;
  std::string situation_;
};

}  // namespace errand::device
