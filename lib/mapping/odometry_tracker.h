#pragma once

#include "lib/mapping/motion_model.h"

namespace errand::mapping {

// Keeps a robot's own odometry and its pose on the map in step. Slip adds up along the way that was
// driven, so no fixed transform leads from the one to the other.
class OdometryTracker {
 public:
  explicit OdometryTracker(const Calibration& calibration) : calibration_(calibration) {}

  const Calibration& calibration() const { return calibration_; }
  const Pose& odometry() const { return odometry_; }
  const Pose& on_map() const { return on_map_; }

  void reset(const Pose& odometry, const Pose& on_map);
  // Takes the next odometry pose, and returns the pose on the map.
  Pose advance(const Pose& odometry);

  // The odometry pose to drive to, in one move from here, to get to `goal` on the map.
  Pose odometry_for(const Pose& goal) const;
  // The path to follow by odometry, from here, to drive along `path` on the map. It has as many points.
  Polyline odometry_for(const Polyline& path) const;
  // For something that the robot sees or reaches from here, which involves no driving.
  Point seen_by_odometry(Point on_map) const { return odometry_.to_parent(on_map_.to_local(on_map)); }
  Point seen_on_map(Point by_odometry) const { return on_map_.to_parent(odometry_.to_local(by_odometry)); }

 private:
  Calibration calibration_;
  Pose odometry_;
  Pose on_map_;
};

}  // namespace errand::mapping
