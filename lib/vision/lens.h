#pragma once

#include <string_view>

#include "lib/base/geometry.h"
#include "lib/vision/picture.h"

namespace errand::vision {

enum class Lens {
  plain,    // straight lines stay straight
  fisheye,  // distance from the middle is angle from straight ahead, to about 100 degrees at the sides
};

// Throws unless the name is "plain" or "fisheye".
Lens lens_named(std::string_view name);
// A fisheye is known by its round picture, which leaves the corners dark. So do a few ordinary scenes:
// see usual_lens.
Lens guess_lens(const Frame& frame);

// Where a frame shows what a camera further right would see at `spot`, if both are in a straight
// corridor. `step` is a share of the distance from the second camera to the walls. Spots are measured
// from the middle of the frame, in half-widths.
Point spot_before_sidestep(Lens lens, Point spot, double step);

}  // namespace errand::vision
