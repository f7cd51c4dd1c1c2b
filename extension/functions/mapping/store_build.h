#pragma once

#include "functions/mapping/stored_scans.h"
#include "lib/grid/occupancy_grid.h"

// Writes what a build found. Runs without poses are taken off the map.
namespace errand::functions {

void store_map(world::Id floor, const grid::OccupancyGrid& map);
// Returns the number of scans.
size_t store_poses(const StoredRuns& stored, const mapping::RunPoses& poses);
// With `update`, the floor's other calibrations stay, and so does a robot's old one if it is fuller.
void store_calibrations(world::Id floor, world::Id reference, const StoredRuns& stored,
                        const mapping::Solution& solution, bool update);
// A robot that is still said to be where dead reckoning ended its run is really where the map ends it.
void correct_parked_robots(world::Id floor, const StoredRuns& stored, const mapping::RunPoses& believed,
                           const mapping::RunPoses& poses);

}  // namespace errand::functions
