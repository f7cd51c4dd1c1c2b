#pragma once

#include <string>
#include <vector>

#include "drivers/simulator/building.h"

// Where one robot may not go on one floor. This is read from the tables alone, and shares nothing with the
// planner, so that it can show the planner to be wrong.
namespace errand::simulator {

// A room, a corridor, a lift, or the floor itself.
struct Room {
  int64_t id = 0;
  // Itself, and all that holds it.
  std::vector<int64_t> lineage;
  // Empty for the rest of the floor.
  Shape footprint;
  Box box;
  // The outermost place of its lineage that is closed or barred, or 0.
  int64_t shut_by = 0;
  std::string shut_name;
};

// A door between rooms, or a lane between waypoints.
struct Link {
  std::string name;
  int64_t a = 0;
  int64_t b = 0;
  bool shut = false;
  // Whether it may be used towards that end.
  bool to_a = true;
  bool to_b = true;
  // A door's span, its location or nothing. A lane's line from a to b.
  Shape shape;
  std::optional<double> width;
};

struct Rules {
  // Smallest first. The last is the floor.
  std::vector<Room> rooms;
  std::vector<Shape> keep_out;
  std::vector<Link> doors;
  // Those that the robot keeps to, if it does.
  std::vector<Link> lanes;
  // Those that may not be boarded on this floor.
  std::vector<int64_t> shut_lifts;
};

Rules read_rules(connection::Connection& db, int64_t robot_id, int64_t floor_id);

}  // namespace errand::simulator
