#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "lib/mapping/scan.h"

namespace errand::mapping {

// Told the stage of a long job, and the share of that stage which is done.
using Progress = std::function<void(std::string_view stage, double done)>;
inline void unreported(std::string_view /*stage*/, double /*done*/) {}

// MARSHA's scanning points: the scans that a run's robot took after moving or turning noticeably.
std::vector<size_t> keyframe_indices(const Run& run);

}  // namespace errand::mapping
