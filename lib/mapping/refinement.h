#pragma once

#include <vector>

#include "lib/mapping/survey.h"

namespace errand::mapping {

// Matches each keyframe to a few others that saw the same faces. The poses must be nearly right.
std::vector<Constraint> match_overlapping(const Survey& survey, const Progress& progress);

}  // namespace errand::mapping
