#pragma once

#include <string>
#include <vector>

#include "robot_client/client/robot.h"

namespace errand::client {

// The uids that the reader hears now: of floor tags, of objects, or of strangers.
inline std::vector<std::string> read_tags(Robot& robot) {
  return robot.require(protocol::request("read_tags")).texts("tags");
}

}  // namespace errand::client
