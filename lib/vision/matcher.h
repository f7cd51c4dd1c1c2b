#pragma once

#include <span>

#include "lib/vision/probe_window.h"
#include "lib/vision/stretch.h"

// The default method: sequence matching after SeqSLAM (Milford and Wyeth, 2012), on HOG descriptors, with a
// hidden Markov filter in place of its straight lines.
namespace errand::vision {

constexpr size_t kLongestWindow = 200;
// A match below this is more likely wrong than right, and is not given as an answer.
constexpr double kLeastConfidence = 0.5;

struct Match {
  // Null if nothing fits at all.
  const Appearance* route = nullptr;
  int frame = 0;
  double confidence = 0;
};

// Where the window, oldest frame first, most likely ends. At most one stretch may be given for a route.
// A search of one route may keep its work for the next.
Match match_window(std::span<const Descriptor> window, std::span<const Stretch> stretches,
                   ProbeWindow* kept = nullptr);

}  // namespace errand::vision
