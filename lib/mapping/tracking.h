#pragma once

#include <vector>

#include "lib/mapping/survey.h"

namespace errand::mapping {

// Scan-to-submap matching. Follows each run from its start, matching every keyframe to those just before it,
// and sets the poses. Returns the matches, each from one point to the next. The poses still drift over a long
// way.
std::vector<Constraint> track(Survey& survey, const Progress& progress);

// Takes passers-by out of the keyframes' surfaces. The poses must have been tracked.
void drop_transients(Survey& survey);

// The poses of all scans of each run: those between keyframes are matched to the keyframes around them.
std::vector<std::vector<Pose>> place_scans(const Survey& survey, const Progress& progress);

}  // namespace errand::mapping
