#pragma once

#include <optional>
#include <string>

#include "drivers/protocol/message.h"
#include "drivers/vda5050/vehicle.h"
#include "lib/program/stopwatch.h"

namespace errand::vda5050 {

// Why an action failed, in the vehicle's words. Empty if it gives none.
std::string explanation(const State& state, const std::string& action_id);

// An idempotent instant action, which is sent until the vehicle's state shows it.
class Command {
 public:
  Command(Action action, double patience) : action_(std::move(action)), patience_(patience) {}

  // `working`; `done` once the vehicle has finished it; or `failed`, also after `patience` seconds.
  protocol::Message pursue(Vehicle& vehicle);

 private:
  Action action_;
  double patience_;
  program::Stopwatch since_made_;
  program::Stopwatch since_sent_;
};

}  // namespace errand::vda5050
