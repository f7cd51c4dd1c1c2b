#pragma once

#include <optional>
#include <vector>

#include "lib/base/geometry.h"
#include "lib/grid/occupancy_grid.h"

namespace errand::simulator {

struct Disc {
  Point centre;
  double radius = 0;
};

// What is truly solid on one floor for a robot of some height.
struct Scene {
  // Unknown cells, and all beyond the grid, are solid. A floor without a grid has no walls.
  std::optional<grid::OccupancyGrid> grid;
  // Furniture.
  std::vector<Shape> shapes;
  // Doors that stand shut.
  std::vector<Polyline> shut_doors;
  // Obstacles that no map shows, people and other robots.
  std::vector<Disc> discs;

  // Metres from `from` along `heading` to the first solid thing, or `range` if there is none.
  double ray(Point from, double heading, double range) const;
  // The same for `count` rays spread evenly over a full turn from `heading`, but quicker.
  std::vector<double> rays(Point from, double heading, int count, double range) const;
  // Metres from the point to the nearest solid thing, or `limit` if that is farther.
  double clearance(Point point, double limit) const;
};

// Where beams that are spread evenly over a full turn from the x axis end. Infinite ones are left out.
Polyline points_of_sweep(const std::vector<double>& ranges);

}  // namespace errand::simulator
