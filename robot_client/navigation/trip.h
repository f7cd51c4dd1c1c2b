#pragma once

#include <optional>
#include <string>
#include <vector>

#include "robot_client/client/robot.h"

namespace errand::navigation {

// A fetch of an object to a place or, without an object, the way to a place or to a point in it.
struct Trip {
  std::optional<int64_t> object_id;
  int64_t place_id = 0;
  std::optional<Point> location;
};

// A move, ride, pick or drop. A ride's path is the point of arrival, and a pick's or drop's the object's.
struct Step {
  std::string action;
  int64_t floor_id = 0;
  std::string floor;
  int64_t place_id = 0;
  std::string place;
  Polyline path;
};

// The database's plan as far as its first pick or drop, with the moves on one floor joined into one step.
// Empty if there is no way, or none past the obstacles.
std::vector<Step> plan_trip(client::Robot& robot, const Trip& trip, const Polyline& obstacles);
std::string why_no_way(client::Robot& robot, const Trip& trip);

}  // namespace errand::navigation
