#pragma once

#include "lib/base/geometry.h"

// Lines that robots drive along, and what they meet.
namespace errand {

inline bool meet(const Box& a, const Box& b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}
// From the segment between two points; 0 where they meet.
double distance(const Shape& shape, Point from, Point to);
// The same line with points at most `spacing` apart and none repeated.
Polyline densified(const Polyline& line, double spacing);

}  // namespace errand
