#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "drivers/vda5050/ids.h"
#include "drivers/vda5050/messages.h"

namespace errand::vda5050 {

struct Handling {
  bool is_pick = false;
  int64_t object_id = 0;
  int64_t task_id = 0;
  std::optional<std::string> tag;

  std::string key() const { return handling_key(is_pick, object_id, task_id); }
};

// The last pick or drop that the vehicle has done, which the database may not have recorded. Neither is
// idempotent: one that was done must not be sent again, and one that was not must never be reported.
class LoadLog {
 public:
  void observe(const State& state);
  void note_sent(const Handling& handling, std::string action_id, const State& state);

  bool is_done(const Handling& handling, const State& state) const;

 private:
  struct Attempt {
    Handling handling;
    std::string action_id;
    std::optional<size_t> loads_before;
  };

  std::string done_;           // its key
  std::string last_finished_;  // an action's id
  std::optional<Attempt> attempt_;
};

}  // namespace errand::vda5050
