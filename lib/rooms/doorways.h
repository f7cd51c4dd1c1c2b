#pragma once

#include <vector>

#include "lib/rooms/barriers.h"
#include "lib/rooms/wall_faces.h"

namespace errand::rooms {

// A line across a doorway, between two solid pixels.
struct Doorway {
  Point a;
  Point b;
  Barrier kind = Barrier::wall;
};

// The doorways of a plan that shows only walls, other than the `gaps` in its long walls.
std::vector<Doorway> find_doorways(const PlanImage& walls, const WallFaces& faces,
                                   const std::vector<Doorway>& gaps);

}  // namespace errand::rooms
