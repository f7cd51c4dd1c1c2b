#pragma once

#include <span>

#include "lib/base/geometry.h"

// How much room a round robot has among the points that its range sensors see.
namespace errand::control {

double distance_to_nearest(Point point, std::span<const Point> obstacles);

// Metres that a disc at the origin can move along `heading` before it touches one. It may always move away
// from one that it already touches.
double free_run(double heading, double radius, std::span<const Point> obstacles);

// Sideways offsets, positive to the left.
struct Gap {
  double right = -HUGE_VAL;
  double left = HUGE_VAL;
};

// The offsets from `centre`, across the unit vector `forward`, at which a disc touches none. `right` is above
// `left` if there are none.
Gap gap_across(Point centre, Point forward, double radius, std::span<const Point> obstacles);

}  // namespace errand::control
