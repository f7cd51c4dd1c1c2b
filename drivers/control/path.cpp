#include "drivers/control/path.h"

namespace errand::control {

Path path_of(const protocol::Message& follow) {
  Path path;
  path.points = follow.points("path");
  if (follow.has("speeds")) path.speeds = follow.numbers("speeds");
  if (follow.has("backwards")) {
    for (const double flag : follow.numbers("backwards")) path.backwards.push_back(flag != 0);
  }
  if (follow.has("yaw")) path.yaw = follow.number("yaw");
  path.speeds.resize(path.points.size());
  path.backwards.resize(path.points.size());
  return path;
}

size_t released_of(const protocol::Message& request, size_t points) {
  const int64_t released = request.integer("released");
  if (released < 1 || static_cast<size_t>(released) > points)
    throw protocol::ProtocolError("released is not within the path");
  return static_cast<size_t>(released);
}

}  // namespace errand::control
