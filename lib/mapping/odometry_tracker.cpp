#include "lib/mapping/odometry_tracker.h"

namespace errand::mapping {

void OdometryTracker::reset(const Pose& odometry, const Pose& on_map) {
  odometry_ = odometry;
  on_map_ = on_map;
}

Pose OdometryTracker::advance(const Pose& odometry) {
  reset(odometry, on_map_.to_parent(true_step(calibration_, as_move(odometry_.to_local(odometry)))));
  return on_map_;
}

Pose OdometryTracker::odometry_for(const Pose& goal) const {
  return odometry_.to_parent(as_step(move_for(calibration_, on_map_.to_local(goal))));
}

Polyline OdometryTracker::odometry_for(const Polyline& path) const {
  // A robot does not turn to face a point that it is all but standing on.
  constexpr double kUnderfoot = 0.1;
  OdometryTracker ahead = *this;
  Polyline warped;
  for (const Point point : path) {
    const Point from = ahead.on_map_.position();
    if (distance(from, point) < kUnderfoot) {
      warped.push_back(ahead.seen_by_odometry(point));
      continue;
    }
    const Pose goal{point.x, point.y, bearing(from, point)};
    ahead.reset(ahead.odometry_for(goal), goal);
    warped.push_back(ahead.odometry_.position());
  }
  return warped;
}

}  // namespace errand::mapping
