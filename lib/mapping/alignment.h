#pragma once

#include <memory>

#include "lib/mapping/matrix3.h"
#include "lib/mapping/surface.h"

namespace errand::mapping {

// A surface that others are laid onto, indexed for nearest neighbours.
class Target {
 public:
  explicit Target(const Surface& surface);
  ~Target();

  const Surface& surface() const;
  // The nearest point that faces the same way, so never the far side of a thin wall. May be null.
  const SurfacePoint* counterpart(Point at, Point normal, double within) const;
  // Whether a point, given in the target's frame, lies on it.
  bool touches(const SurfacePoint& point) const;

 private:
  struct Index;
  std::unique_ptr<Index> index_;
};

struct Alignment {
  Pose pose;            // of the source, in the target's frame
  Matrix3 information;  // from the surfaces alone: none along a bare corridor
  int touching = 0;     // source points that lie on the target
};

// Iterative closest points, from a `guess` that is within a few decimetres. Where the surfaces leave the
// pose open, it follows `expected`.
Alignment align(const Surface& source, const Target& target, const Pose& guess,
                const UncertainPose& expected);

}  // namespace errand::mapping
