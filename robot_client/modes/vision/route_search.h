#pragma once

#include "robot_client/modes/vision/route_tracker.h"

namespace errand::client {

// For a robot that does not know where it is: looks round, follows a view that it knows until it is
// sure, and otherwise wanders on. Throws if that comes to nothing.
void search_for_route(Robot& robot, RouteTracker& tracker);

}  // namespace errand::client
