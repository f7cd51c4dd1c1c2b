#include "drivers/vda5050/dispatch.h"

#include <algorithm>
#include <array>
#include <utility>

namespace errand::vda5050 {
namespace {

constexpr double kRepeatAfterSeconds = 2;
constexpr double kLongestFlightSeconds = 10;
constexpr int kMostSendings = 5;
constexpr std::array<std::string_view, 4> kRefusalTypes{"validationError", "orderError", "orderUpdateError",
                                                        "noRouteError"};

}  // namespace

void Dispatch::send(Order order) {
  order_ = std::move(order);
  accepted_ = false;
  sendings_ = 1;
  since_sent_.restart();
  vehicle_.send(*order_);
}

Dispatch::Standing Dispatch::follow_up() {
  const State& state = vehicle_.state();
  if (!order_) return Standing::lost;
  const bool has_order = state.order_id == order_->id;
  if (!has_order && (accepted_ || order_->update > 0)) return Standing::lost;
  accepted_ |= has_order && state.order_update == order_->update;
  if (accepted_) return Standing::accepted;

  if (since_sent_.seconds() < kRepeatAfterSeconds) return Standing::pending;
  const auto objection = std::ranges::find_if(state.errors, [&](const VehicleError& error) {
    return std::ranges::count(kRefusalTypes, error.type) > 0 && error.is_about(order_->id);
  });
  // One refusal may have had a passing cause, such as someone stepping into the protective field.
  if (objection != state.errors.end() && sendings_ > 1) {
    refusal_ = "the vehicle refused the order: " + objection->text;
    return Standing::refused;
  }
  if (sendings_ == kMostSendings) {
    refusal_ = "the vehicle does not take the order";
    if (!state.errors.empty()) refusal_ += "; its last warning is " + state.errors.back().text;
    return Standing::refused;
  }
  ++sendings_;
  since_sent_.restart();
  vehicle_.send(*order_);
  return Standing::pending;
}

void Dispatch::cancel() {
  if (!cancel_id_) since_first_cancel_.restart();
  cancel_id_ = vehicle_.new_id("cancelOrder");
  since_cancel_.restart();
  vehicle_.send(Action{"cancelOrder", *cancel_id_, true, {}});
}

bool Dispatch::cancel_was_heard() const {
  return cancel_id_ && (vehicle_.action(*cancel_id_) != nullptr ||
                        std::ranges::any_of(vehicle_.state().errors, [&](const VehicleError& error) {
                          return error.is_about(*cancel_id_);
                        }));
}

bool Dispatch::clear() {
  // An idle vehicle proves nothing while an order may be on its way to it.
  const bool order_in_flight =
      order_ && !accepted_ && !cancel_was_heard() && since_sent_.seconds() < kLongestFlightSeconds;
  if (!vehicle_.is_busy() && !order_in_flight) {
    order_.reset();
    cancel_id_.reset();
    return true;
  }
  const ActionState* cancelling = cancel_id_ ? vehicle_.action(*cancel_id_) : nullptr;
  const bool is_stopping = cancelling != nullptr && !cancelling->has_ended();
  if (!cancel_id_ || (!is_stopping && since_cancel_.seconds() > kRepeatAfterSeconds)) cancel();
  return false;
}

}  // namespace errand::vda5050
