#pragma once

#include <vector>

#include "lib/rooms/plan_image.h"

namespace errand::rooms {

// A line across a doorway, between two solid pixels.
struct Doorway {
  Point a;
  Point b;
};

// The doorways of a plan that shows only walls.
std::vector<Doorway> find_doorways(const PlanImage& walls);

}  // namespace errand::rooms
