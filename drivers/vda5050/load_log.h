#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>

#include "drivers/vda5050/messages.h"

namespace errand::vda5050 {

struct Handling {
  bool is_pick = false;
  int64_t object_id = 0;
  std::optional<std::string> tag;
};

// The picks and drops that the vehicle has done and the database may not have recorded. Neither is
// idempotent: one that was done must not be sent again, and one that was not must never be reported.
class LoadLog {
 public:
  void observe(const State& state);
  // The client asks for this, so it has recorded or given up the object's previous handling.
  void note_request(const Handling& handling);
  void note_sent(const Handling& handling, std::string action_id, const State& state);
  void note_reported(const Handling& handling, const State& state);

  bool is_done(const Handling& handling, const State& state) const;
  // Whether the state shows a pick that a later driver would take for unrecorded, although it was reported.
  bool is_misleading(const State& state) const;

 private:
  struct Attempt {
    Handling handling;
    std::string action_id;
    std::optional<size_t> loads_before;
  };

  std::set<std::string> done_;  // by handling_key()
  std::string last_finished_;   // an action's id
  std::optional<Attempt> attempt_;
  // Picks that were reported. They stay done for as long as the vehicle senses no load leaving.
  std::set<std::string> carried_;
  size_t loads_ = 0;
};

}  // namespace errand::vda5050
