#pragma once

#include "core/mapping/matrix3.h"
#include "core/mapping/surface.h"

namespace errand::mapping {

// How far from an expected pose to look: metres along each axis, and radians.
struct Window {
  double shift = 0;
  double turn = 0;
};

struct Peak {
  Pose pose;
  double score = 0;  // about the share of the source that lies on the target
  double rival = 0;  // the best score of a clearly different pose
};

// The paper's matching: tries every shift and turn in the window, and finds where `source` best covers
// `target`. A pose at the window's edge must score `reluctance` more, as a share, than one at its centre.
Peak search_window(const Surface& source, const Surface& target, const Pose& expected, const Window& window,
                   double reluctance);

}  // namespace errand::mapping
