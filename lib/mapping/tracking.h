#pragma once

#include <vector>

#include "lib/mapping/survey.h"

namespace errand::mapping {

// Follows each run from its start, matching every scanning point to those just before it, and sets the
// poses. Returns the matches, each from one point to the next. The poses still drift over a long way.
std::vector<Tie> track(Survey& survey, const Progress& progress);

}  // namespace errand::mapping
