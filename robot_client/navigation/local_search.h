#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "lib/grid/occupancy_grid.h"

namespace errand::navigation {

// A search outwards from one point for the nearest of many goals, such as any point of a route beyond an
// obstacle, or anywhere out of another robot's way. The database's planner answers only for one goal, and
// knows nothing of other robots.
class LocalSearch {
 public:
  LocalSearch(const grid::OccupancyGrid& cells, double radius, Point start);

  // The robot's centre keeps this far from the shape's lines, or no nearer than it starts.
  void keep_off(const Shape& shape, double metres);
  // Its centre stays on these lines.
  void keep_to(const std::vector<Shape>& lanes);

  // Goals are marked around lines, or everywhere but around them.
  void add_goals_near(const Shape& shape, double metres);
  void add_goals_everywhere();
  void remove_goals_near(const Shape& shape, double metres);

  // A path with few corners that keeps away from walls where it can, from the start to the nearest goal.
  std::optional<Polyline> find() const;

 private:
  void measure_room(const grid::OccupancyGrid& cells, double radius);
  void visit_near(const Shape& shape, double metres, const std::function<void(size_t cell)>& visit) const;
  Polyline straightened(const std::vector<grid::Cell>& cells) const;
  bool keeps_room(Point from, Point to, int least_room) const;

  grid::Frame frame_;
  Point start_;
  // Centimetres between the robot's body and anything solid, plus one; 0 where it may not be.
  std::vector<uint8_t> room_;
  std::vector<bool> goals_;
};

}  // namespace errand::navigation
