#include "robot_client/modes/mapping/scanning_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "lib/base/error.h"
#include "lib/program/process.h"
#include "robot_client/modes/mapping/exploration.h"

namespace errand::client {
namespace {

using protocol::Message;

// A spot that the robot failed to reach counts as visited this often, so that it tries elsewhere.
constexpr size_t kVisitsOfABlockedSpot = 3;

void check_can_map(const Robot& robot) {
  for (const char* op : {"scan", "turn", "advance"}) {
    if (!robot.driver_offers(op)) {
      throw Error(Fault::wrong_state, fmt::format("mapping needs a driver that offers the call \"{}\"", op));
    }
  }
  if (!robot.whereabouts()) throw Error(Fault::wrong_state, "mapping needs a robot whose start is known");
}

int64_t begin_scanning_run(Robot& robot) {
  const auto& start = *robot.whereabouts();
  // With a key, the call can be repeated after a lost connection.
  std::random_device entropy;
  return robot.db()
      .query("SELECT errand.start_scan_run($1, errand._place_path($2), $3, $4, $5)",
             {robot.profile().name, start.floor_id, fmt::format("POINT({} {})", start.pose.x, start.pose.y),
              start.pose.yaw, fmt::format("{:08x}{:08x}", entropy(), entropy())})
      .value()
      .integer();
}

mapping::Scan take_scan(Robot& robot, const Pose& odometry) {
  const Message reply = robot.require(protocol::request("scan"));
  mapping::Scan scan{odometry,
                     reply.has("mount") ? reply.pose("mount") : Pose{},
                     reply.number("first_angle"),
                     reply.number("angle_step"),
                     reply.number("max_range"),
                     reply.has("cone") ? reply.number("cone") : 0,
                     {}};
  for (const double range : reply.numbers("ranges")) {
    scan.ranges.push_back(static_cast<float>(std::clamp(range, -1e30, 1e30)));
  }
  mapping::check_scan(scan);
  return scan;
}

void store_scan(Robot& robot, int64_t run, int64_t seq, const mapping::Scan& scan) {
  robot.db().query(
      "SELECT errand.add_scan($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)",
      {run, scan.odometry.x, scan.odometry.y, scan.odometry.yaw, scan.ranges, scan.first_angle,
       scan.angle_step, scan.max_range, scan.cone, scan.mount.x, scan.mount.y, scan.mount.yaw, seq});
}

// Returns the distance that the odometry counted.
double drive_leg(Robot& robot, const mapping::Move& leg) {
  robot.require(protocol::request("turn").set("angle", leg.turn));
  const Message reply = robot.perform(protocol::request("advance").set("distance", leg.distance));
  if (reply.is("failed"))
    throw Error(Fault::wrong_state, reply.text_or("reason", "the robot cannot advance"));
  return reply.number("advanced");
}

}  // namespace

void make_scanning_run(Robot& robot, int64_t scans) {
  check_can_map(robot);
  const int64_t run = begin_scanning_run(robot);
  Pose odometry = robot.whereabouts()->pose;
  Polyline visited;
  for (int64_t seq = 1;; ++seq) {
    const mapping::Scan scan = take_scan(robot, odometry);
    store_scan(robot, run, seq, scan);
    if (seq == scans) break;
    visited.push_back(odometry.position());
    const mapping::Move leg = mapping::next_leg(scan, visited, robot.profile().radius);
    const double advanced = drive_leg(robot, leg);
    if (advanced < leg.distance / 2) {
      visited.insert(visited.end(), kVisitsOfABlockedSpot,
                     odometry.to_parent(mapping::as_step(leg).position()));
    }
    odometry = odometry.to_parent(mapping::as_step({leg.turn, advanced, 0}));
  }
  robot.session().beat();
  program::log(fmt::format("{} stored {} scans in run {}", robot.profile().name, scans, run));
}

}  // namespace errand::client
