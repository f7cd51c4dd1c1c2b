#pragma once

#include <span>

#include "lib/mapping/evidence_grid.h"
#include "lib/mapping/mapper.h"

namespace errand::mapping {

// Enters the keyframes of all runs, at the given poses, into one grid just large enough for them.
EvidenceGrid draw_map(std::span<const Run> runs, const RunPoses& poses, double resolution,
                      const Progress& progress);

// The map to plan on. Beams that a mirror or a window sent astray seem to cross open floor behind a wall,
// so free cells that no sensor's position connects to become unknown.
grid::OccupancyGrid draw_floor_grid(std::span<const Run> runs, const RunPoses& poses, double resolution,
                                    const Progress& progress);

}  // namespace errand::mapping
