#pragma once

#include <span>

#include "core/mapping/evidence_grid.h"
#include "core/mapping/mapper.h"

namespace errand::mapping {

// Enters the scanning points of all runs, at the given poses, into one grid just large enough for them.
EvidenceGrid draw_map(std::span<const Run> runs, const RunPoses& poses, double resolution,
                      const Progress& progress);

}  // namespace errand::mapping
