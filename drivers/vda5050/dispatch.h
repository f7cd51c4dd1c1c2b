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
  // An order is `impossible` if the vehicle objects to its content, and `lost` after any other trouble.
  enum class Standing : uint8_t { pending, accepted, impossible, lost };

  explicit Dispatch(Vehicle& vehicle) : vehicle_(vehicle) {}

  // An order, once clear() has held; or an update, once the order is accepted.
  void send(Order order);
  void observe(const State& state);
  // How the last one stands. Sends it again if it seems not to have arrived.
  Standing follow_up();
  // Why it is impossible or lost.
  const std::string& trouble() const { return trouble_; }

  // Whether the vehicle stands still without an order. Cancels whatever it has until it does.
  bool clear();
  // Whether an order of ours may be on its way to the vehicle or, by its last state, under way.
  bool may_be_under_way() const { return order_ && (is_in_flight() || vehicle_.is_busy()); }
  // Cancels without waiting for a state first.
  void cancel();
  bool is_cancelling() const { return cancel_id_.has_value(); }

 private:
  Standing give_up(Standing standing, std::string why);
  std::optional<Standing> refusal(const Order& order);
  void transmit(const Order& order);
  bool is_in_flight() const;

  Vehicle& vehicle_;
  std::optional<Order> order_;
  std::string order_before_;  // the id in the vehicle's state when this one was first sent
  bool accepted_ = false;
  program::Stopwatch since_sent_;
  int sendings_ = 0;
  std::string trouble_;
  std::optional<std::string> cancel_id_;
  program::Stopwatch since_cancel_;
};

}  // namespace errand::vda5050
