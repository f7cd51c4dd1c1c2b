#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "lib/grid/occupancy_grid.h"

namespace errand::cli {

// For each value from 1 to 100 in a mask, boxes that cover its cells: x0, y0, x1, y1, x0... in grid units.
std::map<uint8_t, std::vector<int32_t>> boxes_by_value(const grid::OccupancyGrid& mask);

}  // namespace errand::cli
