#pragma once

#include "lib/base/geometry.h"

namespace errand::tags {

// Where the centre of a robot may be: within `radius` of `centre`, or within `margin` of `route`.
struct Ground {
  Point centre;
  double radius = 0;
  Polyline route;
  double margin = 0;
};

// Reservations are lines. This one starts at `first`, runs along the ground's edge, and leaves no hole in it
// that is wider than `mesh`.
Polyline line_over(const Ground& ground, Point first, double mesh);

}  // namespace errand::tags
