#pragma once

#include <span>

#include "lib/mapping/evidence_grid.h"
#include "lib/mapping/mapper.h"

namespace errand::mapping {

// Enters the keyframes of all runs that have poses into one grid just large enough for them. Passers-by
// are left out. A later run can overrule what the earlier ones saw.
EvidenceGrid draw_map(std::span<const Run> runs, const RunPoses& poses, double resolution,
                      const Progress& progress);

// The map to plan on. Beams that a mirror or a window sent astray seem to cross open floor behind a wall,
// so free cells that no sensor's position connects to become unknown.
grid::OccupancyGrid draw_floor_grid(std::span<const Run> runs, const RunPoses& poses, double resolution,
                                    const Progress& progress);

// The same on top of `base`, whose cells stay where they are. One that is known changes only on firm
// evidence.
grid::OccupancyGrid redraw_floor_grid(const grid::OccupancyGrid& base, std::span<const Run> runs,
                                      RunPoses poses, const Progress& progress);

}  // namespace errand::mapping
