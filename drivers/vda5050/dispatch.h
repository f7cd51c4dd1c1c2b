// Gets orders to a vehicle and takes them back, over a transport that may lose messages.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "drivers/vda5050/vehicle.h"
#include "lib/program/stopwatch.h"

namespace errand::vda5050 {

class Dispatch {
 public:
  enum class Standing : uint8_t { pending, accepted, refused, lost };

  explicit Dispatch(Vehicle& vehicle) : vehicle_(vehicle) {}

  // An order, once clear() has held; or an update, once the order is accepted.
  void send(Order order);
  // How the last one stands. Sends it again if it seems not to have arrived.
  Standing follow_up();
  const std::string& refusal() const { return refusal_; }

  // Whether the vehicle stands still without an order. Cancels whatever it has until it does.
  bool clear();
  // Whether an order of ours may still be in force.
  bool has_order() const { return order_.has_value(); }
  // Cancels without waiting for a state first.
  void cancel();
  double seconds_spent_cancelling() const { return cancel_id_ ? since_first_cancel_.seconds() : 0; }

 private:
  bool cancel_was_heard() const;

  Vehicle& vehicle_;
  std::optional<Order> order_;
  bool accepted_ = false;
  program::Stopwatch since_sent_;
  int sendings_ = 0;
  std::string refusal_;
  std::optional<std::string> cancel_id_;
  program::Stopwatch since_cancel_;
  program::Stopwatch since_first_cancel_;
};

}  // namespace errand::vda5050
