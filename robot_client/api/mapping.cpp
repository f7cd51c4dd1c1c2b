#include "robot_client/api/mapping.h"

#include <fmt/core.h>

#include <random>

#include "robot_client/api/building.h"

namespace errand::api {

std::optional<mapping::Calibration> read_calibration(Caller& me) {
  const connection::Result found = me.db.query(
      "SELECT coalesce(own_alpha, 1), coalesce(own_beta, 1), coalesce(curvature, 0) FROM "
      "errand.robot_calibration WHERE robot = $1",
      {me.robot});
  if (found.empty()) return std::nullopt;
  return mapping::Calibration{found[0][0].real(), found[0][1].real(), found[0][2].real()};
}

Id start_scan_run(Caller& me, const Whereabouts& start) {
  // With a key, the call can be repeated after a lost connection.
  std::random_device entropy;
  return me.db
      .query("SELECT errand.start_scan_run($1, $2, $3, $4, $5)",
             {me.robot, read_place(me.db, start.floor_id).value_or(Place()).path,
              point_parameter(start.pose.position()), start.pose.yaw,
              fmt::format("{:08x}{:08x}", entropy(), entropy())})
      .value()
      .integer();
}

void add_scan(Caller& me, Id run, int64_t seq, const mapping::Scan& scan) {
  me.db.query("SELECT errand.add_scan($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)",
              {run, scan.odometry.x, scan.odometry.y, scan.odometry.yaw, scan.ranges, scan.first_angle,
               scan.angle_step, scan.max_range, scan.cone, scan.mount.x, scan.mount.y, scan.mount.yaw, seq});
}

}  // namespace errand::api
