#pragma once

#include <string>
#include <string_view>

#include "lib/grid/occupancy_grid.h"

namespace errand::cli {

bool is_moving_ai_map(std::string_view text);
// A map of the Moving AI Lab's benchmarks, at 1 m a cell with its origin at the lower left.
grid::OccupancyGrid parse_moving_ai_map(std::string_view text, const std::string& path);

}  // namespace errand::cli
