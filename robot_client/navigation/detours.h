#pragma once

#include <optional>
#include <vector>

#include "robot_client/navigation/follower.h"

// Short paths that the client plans by itself, on the tiles it holds.
namespace errand::navigation {

// The route with a way round the sensed obstacles just ahead.
std::optional<Polyline> around_obstacles(Context& context, const Polyline& route);

// A short piece of the route from where the map leaves next to no room on either side. Empty if there is
// no such place just ahead, or if something unmapped is there.
Polyline tight_gap_ahead(Context& context, const Polyline& route);

// The route with a way round the robots that keep it from being granted as far as `leg_end`.
std::optional<Polyline> around_robots(Context& context, const Polyline& route, size_t leg_end,
                                      const std::vector<Neighbour>& neighbours);

// Whose reservations a way to a refuge must keep clear of. The others will be asked to move.
enum class Heeding { everyone, those_who_ask, nobody };

// A route to the nearest spot that is out of lifts and doorways, and off every way that a robot with
// precedence is waiting for.
std::optional<Polyline> to_refuge(Context& context, const std::vector<Neighbour>& neighbours,
                                  Heeding heeding);

}  // namespace errand::navigation
