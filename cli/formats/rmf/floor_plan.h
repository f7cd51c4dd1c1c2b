#pragma once

#include <optional>
#include <vector>

#include "cli/formats/rmf/building.h"
#include "lib/grid/occupancy_grid.h"

namespace errand::cli::rmf {

// Walls and lift shafts are occupied; floors, doorways and cabins are free; the rest is unknown. Nothing for
// a level on which nothing is drawn.
std::optional<grid::OccupancyGrid> draw_level(const Level& level, const std::vector<Lift>& lifts,
                                              double resolution);

// What the map of draw_level covers.
Box map_extent(const Level& level, const std::vector<Lift>& lifts);

// The level's map with a wall across each door, on which rooms are sure to end there.
grid::OccupancyGrid with_doors_shut(grid::OccupancyGrid map, const Level& level);

}  // namespace errand::cli::rmf
