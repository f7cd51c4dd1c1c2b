#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "lib/grid/occupancy_grid.h"
#include "robot_client/api/floor_map.h"
#include "robot_client/client/robot.h"

namespace errand::navigation {

// What the client knows of the floor that it is on: its shapes, the few tiles of the current leg, still
// compressed, and the obstacles that its sensors have met and no map shows.
class Surroundings {
 public:
  explicit Surroundings(client::Robot& robot) : robot_(robot) {}

  // Reads the floor again if the robot has changed floors or the world has been edited.
  void refresh();
  const site::FloorMap& floor() const { return floor_; }

  // The cells around a box, occupied where the robot may not be. They grow coarser for a large box, so
  // that memory stays bounded. The tiles held are then those that meet the box.
  grid::OccupancyGrid window(const Box& box);

  // Keeps the sensed points that the map does not explain. Says whether any of them is new.
  bool remember(const Polyline& sensed);
  const Polyline& obstacles() const { return obstacles_; }
  void forget_obstacles() { obstacles_.clear(); }

 private:
  void hold_tiles(const Box& box);
  grid::OccupancyGrid cells_from_tiles(const grid::Frame& map, const Box& box, double wanted_cell);

  client::Robot& robot_;
  std::string revision_;
  site::FloorMap floor_;
  std::map<int64_t, std::vector<uint8_t>> tiles_;
  Box covered_;
  Polyline obstacles_;
};

// Whether every cell within this distance of a point is open.
bool is_clear(const grid::OccupancyGrid& cells, Point centre, double radius);

}  // namespace errand::navigation
