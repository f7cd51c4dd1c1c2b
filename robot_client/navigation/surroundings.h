#pragma once

#include <map>

#include "lib/grid/tile.h"
#include "robot_client/api/building.h"
#include "robot_client/client/robot.h"

namespace errand::navigation {

// What the client knows of the floor that it is on: its doors and limits, the tiles around where it was last
// blocked, and the obstacles that its sensors have met and no map shows.
class Surroundings {
 public:
  explicit Surroundings(client::Robot& robot) : robot_(robot) {}

  // Read again if the robot has changed floors or the building has been edited.
  const api::Floor& floor();

  // After the driver was blocked on its way along `ahead`: asks what its sensors see, and keeps what is
  // neither mapped nor a robot that the database knows of. Says whether any of that is new.
  bool sense(const Polyline& ahead);
  // Keeps clear of the next piece of `ahead` if the map leaves next to no room on either side of it.
  std::optional<Point> avoid_tight_gap(const Polyline& ahead);
  bool avoids_a_gap() const { return !tight_gaps_.empty(); }

  // What a plan should keep clear of.
  Polyline obstacles() const;
  // Says whether there were any.
  bool forget_far_obstacles();
  void forget_obstacles();

 private:
  void hold_tiles(const Polyline& ahead);
  bool is_mapped(Point point, double within) const;
  void forget_what_has_gone(const Polyline& sensed);

  client::Robot& robot_;
  std::string revision_;
  api::Floor floor_;
  std::map<api::Id, grid::Tile> tiles_;
  Polyline obstacles_;
  Polyline tight_gaps_;
};

}  // namespace errand::navigation
