#pragma once

#include <vector>

#include "lib/mapping/local_map.h"
#include "lib/mapping/window_search.h"

namespace errand::mapping {

constexpr double kPatchLength = 6;

// Scanning points in a row: few enough for tracking to be rigid among them, and enough to be recognised.
struct Patch {
  size_t first = 0;
  size_t end = 0;
  size_t origin = 0;     // the point in whose frame the map is
  bool suspect = false;  // its first pose rests on a start or a step that scans did not bear out
  LocalMap map;
};

// `steps` are the matches that track() gave.
std::vector<Patch> cut_patches(const Survey& survey, const std::vector<Tie>& steps);

// How close the paths of two patches come, with `later` at `pose` in the frame of `earlier`.
double path_gap(const Patch& earlier, const Patch& later, const Pose& pose);

struct PatchMatch {
  Pose pose;  // of the later patch in the frame of the earlier
  Matrix3 information;
  Agreement agreement;  // of both with each other
  double rival = 0;     // the score of a clearly different pose, as a share of this one's
};

// The best fit within the window, however bad it is.
PatchMatch match_patches(const Patch& earlier, const Patch& later, const Pose& guess, const Window& window);

}  // namespace errand::mapping
