#pragma once

#include <optional>
#include <vector>

#include "drivers/protocol/message.h"
#include "lib/base/geometry.h"

namespace errand::control {

// What a `follow` request asks for. The lists are as long as `points`, and are about the way to each point.
struct Path {
  Polyline points;
  // Metres a second, or 0 for no limit.
  std::vector<double> speeds;
  std::vector<bool> backwards;
  // The heading to have at the last point.
  std::optional<double> yaw;
};

// Both throw ProtocolError on a malformed request.
Path path_of(const protocol::Message& follow);
// How many of a path's `points` a `follow` or `release` request gives the robot.
size_t released_of(const protocol::Message& request, size_t points);

}  // namespace errand::control
