#pragma once

#include <vector>

#include "lib/mapping/survey.h"

namespace errand::mapping {

// Matches each scanning point to a few others that saw the same faces. The poses must be nearly right.
std::vector<Tie> match_overlapping(const Survey& survey, const Progress& progress);

}  // namespace errand::mapping
