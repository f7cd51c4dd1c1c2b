#include "drivers/vda5050/dispatch.h"

#include <algorithm>
#include <array>
#include <utility>

namespace errand::vda5050 {
namespace {

constexpr double kLongestFlightSeconds = 10;
constexpr int kMostSendings = 5;
// The errors by which versions 2 and 3 say that the same order would be refused again.
constexpr std::array<std::string_view, 8> kObjectionsToContent{
    "validationError",      "noRouteError",       "VALIDATION_FAILURE", "UNSUPPORTED_PARAMETER",
    "INVALID_ORDER_ACTION", "NO_ROUTE_TO_TARGET", "UNKNOWN_MAP_ID",     "INSUFFICIENT_MEMORY"};

bool is_about_an_action(const VehicleError& error, const Order& order) {
  return std::ranges::any_of(order.nodes.front().actions,
                             [&](const Action& action) { return error.is_about(action.id); });
}

}  // namespace

void Dispatch::send(Order order) {
  order_ = std::move(order);
  order_before_ = vehicle_.state().order_id;
  accepted_ = false;
  sendings_ = 0;
  transmit(*order_);
}

void Dispatch::transmit(const Order& order) {
  if (!vehicle_.is_ready_for_order_message()) return;
  ++sendings_;
  since_sent_.restart();
  vehicle_.send(order);
}

void Dispatch::observe(const State& state) {
  accepted_ |= order_ && state.order_id == order_->id && state.order_update == order_->update;
}

Dispatch::Standing Dispatch::give_up(Standing standing, std::string why) {
  trouble_ = std::move(why);
  return standing;
}

Dispatch::Standing Dispatch::follow_up() {
  const State& state = vehicle_.state();
  const bool has_order = order_ && state.order_id == order_->id;
  if (!order_ || (!has_order && (accepted_ || state.order_id != order_before_))) {
    return give_up(Standing::lost, "the vehicle dropped its order");
  }
  if (accepted_) return Standing::accepted;

  if (!has_order &&
      !(state.position && state.position->is_near(order_->map, order_->nodes.front().position))) {
    return give_up(Standing::lost, "the vehicle is no longer where its order starts");
  }
  if ((sendings_ > 0 && since_sent_.seconds() < kRepeatAfterSeconds) || vehicle_.hindrance()) {
    return Standing::pending;
  }
  if (const std::optional<Standing> refused = refusal(*order_)) return *refused;
  transmit(*order_);
  return Standing::pending;
}

std::optional<Dispatch::Standing> Dispatch::refusal(const Order& order) {
  // One refusal may have had a passing cause, such as someone stepping into the protective field.
  if (sendings_ < 2) return std::nullopt;
  const bool is_last = sendings_ == kMostSendings;
  const std::vector<VehicleError>& errors = vehicle_.state().errors;
  for (auto error = errors.rbegin(); error != errors.rend(); ++error) {
    const bool is_about_content =
        std::ranges::count(kObjectionsToContent, error->type) > 0 || is_about_an_action(*error, order);
    // An error without references may be about an earlier order.
    if (error->is_about(order.id) || is_about_an_action(*error, order) ||
        (is_last && is_about_content && error->references.empty())) {
      return give_up(is_about_content ? Standing::impossible : Standing::lost,
                     "the vehicle refused the order: " + error->text);
    }
  }
  if (!is_last) return std::nullopt;
  return give_up(Standing::lost, "the vehicle does not take the order" +
                                     (errors.empty() ? "" : "; its last warning is " + errors.back().text));
}

void Dispatch::cancel() {
  cancel_id_ = vehicle_.new_id(kOrderPrefix);
  since_cancel_.restart();
  vehicle_.send(Action{"cancelOrder", *cancel_id_, !is_version_3(vehicle_.state().version), {}});
}

// An idle vehicle proves nothing until it has answered the order, or a cancellation that was sent after it.
bool Dispatch::is_in_flight() const {
  const State& state = vehicle_.state();
  if (!order_ || accepted_ || sendings_ == 0 || since_sent_.seconds() > kLongestFlightSeconds) return false;
  return !cancel_id_ || (state.action(*cancel_id_) == nullptr && state.error_about(*cancel_id_) == nullptr);
}

bool Dispatch::clear() {
  if (!vehicle_.is_busy() && !is_in_flight()) {
    order_.reset();
    cancel_id_.reset();
    return true;
  }
  const ActionState* cancelling = cancel_id_ ? vehicle_.state().action(*cancel_id_) : nullptr;
  const bool is_stopping = cancelling != nullptr && !cancelling->has_ended();
  if (!cancel_id_ || (!is_stopping && since_cancel_.seconds() > kRepeatAfterSeconds)) cancel();
  return false;
}

}  // namespace errand::vda5050
