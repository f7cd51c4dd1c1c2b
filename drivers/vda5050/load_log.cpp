#include "drivers/vda5050/load_log.h"

#include <algorithm>
#include <utility>

namespace errand::vda5050 {
namespace {

std::optional<size_t> load_count(const State& state) {
  return state.load_ids ? std::optional(state.load_ids->size()) : std::nullopt;
}

}  // namespace

void LoadLog::observe(const State& state) {
  for (const ActionState& action : state.actions) {
    if (action.has_finished() && action.id.starts_with(kHandlingPrefix) && action.id != last_finished_) {
      last_finished_ = action.id;
      done_ = action.id.substr(0, kHandlingKeyDigits);
    }
  }
  const std::optional<size_t> loads = load_count(state);
  if (!attempt_) return;
  const ActionState* action = state.action(attempt_->action_id);
  if (action != nullptr && action->has_ended()) return attempt_.reset();
  // The vehicle has forgotten the action, as after a restart, but senses what became of the load.
  if (action == nullptr && loads && attempt_->loads_before && loads != attempt_->loads_before) {
    if ((loads > attempt_->loads_before) == attempt_->handling.is_pick) done_ = attempt_->handling.key();
    attempt_.reset();
  }
  // From here on a load may have come or gone somewhere else, or by hand.
  if (action == nullptr && (state.driving || state.operating_mode == "MANUAL")) attempt_.reset();
}

void LoadLog::note_sent(const Handling& handling, std::string action_id, const State& state) {
  done_.clear();
  attempt_ = Attempt{handling, std::move(action_id), load_count(state)};
}

bool LoadLog::is_done(const Handling& handling, const State& state) const {
  if (state.load_ids && handling.tag && std::ranges::count(*state.load_ids, *handling.tag) > 0) {
    return handling.is_pick;
  }
  // An empty list never excuses a drop: some vehicles that cannot sense loads always send one.
  if (handling.is_pick && load_count(state) == 0U) return false;
  return done_ == handling.key();
}

}  // namespace errand::vda5050
