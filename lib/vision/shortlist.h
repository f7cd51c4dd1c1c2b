#pragma once

#include <span>
#include <vector>

#include "lib/vision/stretch.h"

namespace errand::vision {

// The few parts of `stretches` where the window's thumbnails fit best, in the order given and without
// overlaps.
std::vector<Stretch> shortlist(std::span<const Descriptor> window, std::span<const Stretch> stretches);

}  // namespace errand::vision
