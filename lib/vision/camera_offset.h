#pragma once

#include "lib/vision/descriptor.h"

namespace errand::vision {

// How a camera stood, compared with the one that took a taught frame. Both count to the left.
struct CameraOffset {
  double sidestep = 0;  // as a share of the distance to the walls
  double turn = 0;      // as a share of the field of view
  // The correlation of the two frames at that offset, at most 1.
  double fit = 0;
};

// Neither descriptor may be featureless.
CameraOffset find_offset(const Descriptor& seen, const Descriptor& taught);

}  // namespace errand::vision
