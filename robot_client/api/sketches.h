#pragma once

#include <set>
#include <vector>

#include "lib/sketch/sketch.h"
#include "robot_client/api/caller.h"

namespace errand::api {

struct Finding {
  std::string landmark;
  std::string heading;
  std::string way;
  std::string leads_to;
};

struct FollowedSketch {
  sketch::Sketch drawn;
  std::vector<Finding> findings;
  int recovery_budget = 0;
  std::optional<std::string> last_landmark;
};
std::optional<FollowedSketch> read_sketch(Caller& me);

// The server makes the keys, so that robots need no Unicode tables.
std::string landmark_key(Database& db, const std::string& id);
// The robots in the way; none if the landmarks are granted. `overhead` is the one that the robot stands
// under.
std::vector<Id> reserve_landmarks(Caller& me, const std::set<std::string>& keys, int64_t precedence,
                                  const std::optional<std::string>& overhead,
                                  const std::vector<Finding>& findings);

// What a robot on the sketch holds of one landmark, or waits for.
struct LandmarkClaim {
  Id robot = 0;
  int64_t precedence = 0;
  std::string landmark;
  bool is_held = false;
};
// Of this robot too, and only of those whose clients are running.
std::vector<LandmarkClaim> landmark_claims(Caller& me);

}  // namespace errand::api
