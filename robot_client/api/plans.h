#pragma once

#include <vector>

#include "robot_client/api/caller.h"

namespace errand::api {

// A fetch of an object to a place or, without an object, the way to a place or to a point in it.
struct Trip {
  Id place_id = 0;
  std::optional<Point> location = std::nullopt;
  std::optional<Id> object_id = std::nullopt;
};

// A move, ride, pick or drop. The path of all but a move is the point where the robot then stands.
struct Step {
  std::string action;
  Id floor_id = 0;
  std::string floor;
  Id place_id = 0;
  std::string place;
  Polyline path;
  std::optional<Point> target;
};

// With the moves on one floor joined into one step. Empty if there is no way, or none past the obstacles.
std::vector<Step> plan_trip(Caller& me, const Trip& trip, const Polyline& obstacles = {});
std::optional<std::string> why_not_trip(Caller& me, const Trip& trip);

}  // namespace errand::api
