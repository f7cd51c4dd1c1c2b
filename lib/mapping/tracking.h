#pragma once

#include <vector>

#include "lib/mapping/survey.h"

namespace errand::mapping {

// Scan-to-submap matching. Follows each run from its start, matching every keyframe to those just before it,
// and sets the poses. Returns the matches, each from one point to the next. The poses still drift over a long
// way.
std::vector<Constraint> track(Survey& survey, const Progress& progress);

}  // namespace errand::mapping
