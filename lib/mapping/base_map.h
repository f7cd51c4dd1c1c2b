#pragma once

#include <vector>

#include "lib/grid/occupancy_grid.h"
#include "lib/mapping/mapper.h"

// Keeps a new map in the frame of the one that is in use.
namespace errand::mapping {

// Fixed runs that stand for a finished map: what a perfect laser would see from spots all over its floor.
// Later drives are matched to them as to any scans.
std::vector<Run> views_of(const grid::OccupancyGrid& map, size_t robot);

// Shifts and turns a solution, whole, to where it best covers the poses that the last build found, if it is
// the same map at all. `before` has the first poses of each run, or none. Returns how far the scan that
// moved most then is from where it was.
double keep_frame(Solution& solution, const RunPoses& before);

}  // namespace errand::mapping
