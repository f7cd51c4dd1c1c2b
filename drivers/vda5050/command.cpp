#include "drivers/vda5050/command.h"

#include <fmt/core.h>

namespace errand::vda5050 {

std::string explanation(const State& state, const std::string& action_id) {
  if (const VehicleError* error = state.error_about(action_id)) return error->text;
  const ActionState* action = state.action(action_id);
  return action == nullptr ? "" : action->result;
}

protocol::Message Command::pursue(Vehicle& vehicle) {
  const auto failure = [&](const std::string& why) {
    return protocol::failed(
        fmt::format("the vehicle's {} failed: {}", action_.type, why.empty() ? "it gives no reason" : why));
  };
  if (!vehicle.factsheet().takes_instant_action(action_.type))
    return failure("its factsheet does not list it");
  const State& state = vehicle.state();
  const bool is_sent = !action_.id.empty();
  const ActionState* progress = is_sent ? state.action(action_.id) : nullptr;
  if (progress != nullptr && progress->has_finished()) return protocol::done();
  if (progress != nullptr ? progress->has_ended() : is_sent && state.error_about(action_.id) != nullptr) {
    return failure(explanation(state, action_.id));
  }
  if (since_made_.seconds() > patience_) return failure("it does not finish");
  if (!is_sent || (progress == nullptr && since_sent_.seconds() > kRepeatAfterSeconds)) {
    action_.id = vehicle.new_id(kInstantPrefix);
    since_sent_.restart();
    vehicle.send(action_);
  }
  return protocol::working();
}

}  // namespace errand::vda5050
