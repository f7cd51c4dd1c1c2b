#pragma once

#include <cstdint>
#include <vector>

#include "lib/mapping/scan.h"

namespace errand::mapping {

// A spot on an obstacle's face.
struct SurfacePoint {
  Point at;
  Point normal;      // unit length, towards the side it was seen from
  float extent = 0;  // how far the face is known to go on to either side; 0 where it is not flat
  float noise = 0;   // standard deviation of its place along the normal

  bool flat() const { return extent > 0; }
};

using Surface = std::vector<SurfacePoint>;

// Rotates by the angle of the unit vector `forward`, which spares a sine and cosine for each point.
inline Point turned(Point point, Point forward) {
  return {forward.x * point.x - forward.y * point.y, forward.y * point.x + forward.x * point.y};
}

// Which way a normal mostly points: 0 for -x, 1 for +y, 2 for -y and 3 for +x.
inline size_t facing_of(Point normal) {
  return (normal.x > normal.y ? 2U : 0U) | (normal.x > -normal.y ? 1U : 0U);
}

// What a scan shows, in its robot's frame, with points about evenly spaced.
Surface surface_of(const Scan& scan);

// Adds `part`, which stands at `pose`, to `whole`.
void append(Surface& whole, const Surface& part, const Pose& pose);
// The same for points in one square of side `spacing` that face the same one of four ways.
uint64_t face_key(const SurfacePoint& point, double spacing);
// Keeps the first point for each such key.
Surface thinned(const Surface& surface, double spacing);
// Adds points along flat faces that were sampled sparsely, so that a match can land anywhere on them.
Surface filled(const Surface& surface);

}  // namespace errand::mapping
