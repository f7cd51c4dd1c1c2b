#pragma once

#include <vector>

#include "lib/mapping/surface.h"

namespace errand::mapping {

// How far from an expected pose to look: metres along each axis, and radians.
struct Window {
  double shift = 0;
  double turn = 0;
  double edge_penalty = 0;  // the share that a pose at the edge must score more than one at the centre
  double cell = 0.1;        // the step of shifting, in metres
};

struct Peak {
  Pose pose;
  double score = 0;  // about the share of the source that lies on the target
};

constexpr size_t kMostPeaks = 12;
constexpr double kRivalShare = 0.8;

// Correlative scan matching (Olson 2009), as in MARSHA: tries every shift and turn in the window, and finds
// where `source` best covers `target`. Returns that pose, and then the clearly different ones that reach
// kRivalShare of its score.
std::vector<Peak> correlative_search(const Surface& source, const Surface& target, const Pose& expected,
                                     const Window& window);

}  // namespace errand::mapping
