#include <fmt/core.h>

#include <utility>

#include "functions/mapping/stored_scans.h"
#include "functions/world/names.h"
#include "lib/base/error.h"
#include "lib/mapping/odometry_tracker.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

// What is not known is taken to be perfect.
mapping::Calibration calibration_of(const world::Robot& robot) {
  static pg::Query query(
      "SELECT own_alpha, own_beta, curvature FROM errand.robot_calibration WHERE robot = $1");
  const pg::Rows rows = query.read({robot.name});
  if (rows.empty()) return {};
  const mapping::Calibration calibration{rows[0][0].real_or(1), rows[0][1].real_or(1), rows[0][2].real_or(0)};
  mapping::check_calibration(calibration);
  return calibration;
}

Pose pose_argument(const pg::Call& call) {
  const Pose pose{call[1].real(), call[2].real(), call[3].real()};
  mapping::check_pose(pose);
  return pose;
}

struct NewestScan {
  std::string floor;
  mapping::OdometryTracker tracker;
};

// Follows the robot's newest run from its last placed scan, or else from its start, to its end.
NewestScan newest_scan(const world::Robot& robot) {
  static pg::Query newest_run(
      "SELECT r.id, f.name, COALESCE(p.seq, 0), "
      "  COALESCE(p.x, start_x), COALESCE(p.y, start_y), COALESCE(p.yaw, start_yaw) "
      "FROM errand.scan_run r JOIN errand.place f ON f.id = r.floor_id LEFT JOIN LATERAL ("
      "  SELECT * FROM errand.placed_scan WHERE run_id = r.id ORDER BY seq DESC LIMIT 1) p ON true "
      "WHERE robot_id = $1 AND EXISTS (SELECT FROM errand.scan WHERE run_id = r.id) ORDER BY r.id DESC LIMIT "
      "1");
  static pg::Query onwards("SELECT x, y, yaw FROM errand.scan WHERE run_id = $1 AND seq >= $2 ORDER BY seq");
  const pg::Rows runs = newest_run.read({robot.id});
  if (runs.empty()) {
    throw Error(Fault::wrong_state, fmt::format("robot \"{}\" has no scans", robot.name),
                "Its newest scan is what ties its odometry to the map.");
  }
  const pg::Row run = runs[0];
  mapping::OdometryTracker tracker(calibration_of(robot));
  bool first = true;
  onwards.for_each({run[0].integer(), run[2].integer()}, [&](const pg::Row& row) {
    if (std::exchange(first, false)) tracker.reset(pose_in(row, 0), pose_in(run, 3));
    tracker.advance(pose_in(row, 0));
  });
  return {run[1].text(), tracker};
}

}  // namespace

ERRAND_FUNCTION(errand_true_motion) {
  const mapping::Move move{call[1].real(), call[2].real(), call[3].real()};
  require(
      std::abs(move.turn) + std::abs(move.distance) + std::abs(move.final_turn) <= mapping::kMaxCoordinate,
      "turns and distance must be finite and at most 1e8");
  const Pose step = mapping::true_step(calibration_of(robot_named(call[0].text())), move);
  call.add_row({step.x, step.y, step.yaw});
}

ERRAND_FUNCTION(errand_motion_command) {
  const mapping::Move move =
      mapping::move_for(calibration_of(robot_named(call[0].text())), pose_argument(call));
  call.add_row({move.turn, move.distance, move.final_turn});
}

ERRAND_FUNCTION(errand_odometry_to_map) {
  NewestScan newest = newest_scan(robot_named(call[0].text()));
  const Pose pose = newest.tracker.advance(pose_argument(call));
  call.add_row({newest.floor, pose.x, pose.y, pose.yaw});
}

ERRAND_FUNCTION(errand_map_to_odometry) {
  const Pose pose = newest_scan(robot_named(call[0].text())).tracker.odometry_for(pose_argument(call));
  call.add_row({pose.x, pose.y, pose.yaw});
}

}  // namespace errand::functions
