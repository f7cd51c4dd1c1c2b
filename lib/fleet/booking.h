#pragma once

#include <functional>

#include "lib/fleet/robot_graph.h"
#include "lib/fleet/schedule.h"

// Prioritised planning: a robot books its way round all that are booked already. Robots whose ways end in its
// path have theirs extended to a refuge, and they may in turn push others, as in PIBT (Okumura et al., 2022).
namespace errand::fleet {

// A line that a robot of this size needs clear.
struct Claim {
  Id robot = 0;
  double radius = 0;
  Polyline line;
};

struct Request {
  // Where the robot stands.
  Point start;
  // As it would drive if it were alone. Without one it looks for a place to rest.
  Polyline path;
  double stay = 0;
  // It is to rest out of doorways, lifts and narrow passages, even if nobody asks.
  bool stands_clear = false;
  // What robots that book no ways are waiting for.
  std::vector<Claim> claims = {};
};

using GraphSource = std::function<std::unique_ptr<RobotGraph>(Id robot)>;

// Gives the robot a new way and returns true, or leaves it a way without a goal and names the robots in
// `blockers`.
bool book(Schedule& schedule, Id robot, const Request& request, const GraphSource& graph_of,
          std::vector<Id>& blockers);

}  // namespace errand::fleet
