#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "lib/tags/tag_route.h"

namespace errand::tags {

// The tag nearest to `at` on which the robot has room, if one lies within a few spacings.
std::optional<uint32_t> standing_tag(const TagGraph& graph, const Obstacles& obstacles, double radius,
                                     Point at);

// The tags that take a robot from where it is to as near to `goal` as it can get. Unlike the shortest
// route it keeps a margin for slip wherever the floor has room for one, and it can start beside a
// desk, where slip has put the robot. Empty only if the robot has no room on any tag nearby.
std::vector<RouteStep> drive_route(const TagGraph& graph, const Obstacles& obstacles, double radius,
                                   const Pose& from, Point goal);

}  // namespace errand::tags
