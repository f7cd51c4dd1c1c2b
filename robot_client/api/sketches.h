#pragma once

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
};
std::optional<FollowedSketch> read_sketch(Caller& me);

// The server makes the keys, so that robots need no Unicode tables.
std::string landmark_key(Database& db, const std::string& id);
void record_landmark(Caller& me, const std::string& key, const std::vector<Finding>& findings);

}  // namespace errand::api
