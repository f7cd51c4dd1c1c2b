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
  double least_score = 0;   // a wide search skips what stands little chance of reaching this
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

// Whether two poses are one answer to a search with cells of this size.
bool same_answer(const Pose& a, const Pose& b, double cell);
// The best of each answer above `least_score`, best first, and at most kMostPeaks.
std::vector<Peak> distinct_peaks(std::vector<Peak> peaks, double least_score, double cell);

}  // namespace errand::mapping
