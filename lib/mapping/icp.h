#pragma once

#include <memory>

#include "lib/mapping/surface.h"
#include "lib/mapping/uncertain_pose.h"

// Point-to-line ICP (Chen and Medioni 1992; Censi 2008), with normals averaged over each pair and the
// Geman-McClure loss.
namespace errand::mapping {

// A surface that others are laid onto, indexed for nearest neighbours.
class IcpTarget {
 public:
  explicit IcpTarget(const Surface& surface);
  ~IcpTarget();

  const Surface& surface() const;
  // The nearest point that faces the same way, so never the far side of a thin wall. May be null.
  const SurfacePoint* correspondence(Point at, Point normal, double within) const;
  // Whether a point, given in the target's frame, lies on it.
  bool touches(const SurfacePoint& point) const;

 private:
  struct Index;
  std::unique_ptr<Index> index_;
};

struct IcpResult {
  Pose pose;            // of the source, in the target's frame
  Matrix3 information;  // from the surfaces alone: none along a bare corridor
  int inliers = 0;      // source points that lie on the target
};

// Starts from a `guess` that is within a few decimetres. Where the surfaces leave the
// pose open, it follows `expected`.
IcpResult icp(const Surface& source, const IcpTarget& target, const Pose& guess,
              const UncertainPose& expected);

}  // namespace errand::mapping
