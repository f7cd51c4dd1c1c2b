#pragma once

#include "lib/vision/descriptor.h"

namespace errand::vision {

// How a camera stood, compared with the one that took a taught frame. Both count to the left.
struct Stance {
  double sidestep = 0;  // as a share of the distance to the walls
  double turn = 0;      // as a share of the field of view
  // The correlation of the two frames at that stance, at most 1.
  double fit = 0;
};

// Neither descriptor may be featureless.
Stance find_stance(const Descriptor& seen, const Descriptor& taught);

}  // namespace errand::vision
