#pragma once

#include <vector>

#include "lib/rooms/plan_image.h"

namespace errand::rooms {

// Where a wall stops.
struct WallEnd {
  Point tip;        // a solid pixel in the middle of the end face
  Point direction;  // the way the wall would go on
  double length = 0;
  double thickness = 0;
};

// A solid corner that juts into free space.
struct Corner {
  Point tip;
  Point direction;  // outwards, halving the angle
};

// The places where a doorway can begin.
struct Jambs {
  std::vector<WallEnd> ends;
  std::vector<Corner> corners;
};

Jambs find_jambs(const PlanImage& plan);

}  // namespace errand::rooms
