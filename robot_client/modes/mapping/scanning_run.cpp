#include "robot_client/modes/mapping/scanning_run.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/error.h"
#include "lib/program/process.h"
#include "robot_client/api/mapping.h"
#include "robot_client/modes/mapping/exploration.h"

namespace errand::client {
namespace {

using protocol::Message;

// A spot that the robot failed to reach counts as visited this often, so that it tries elsewhere.
constexpr size_t kVisitsOfABlockedSpot = 3;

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
  robot.require_calls("mapping", {"scan", "turn", "advance"});
  if (!robot.whereabouts()) throw Error(Fault::wrong_state, "mapping needs a robot whose start is known");
  const api::Id run = api::start_scan_run(robot.caller(), *robot.whereabouts());
  Pose odometry;
  Polyline visited;
  for (int64_t seq = 1;; ++seq) {
    const mapping::Scan scan = take_scan(robot, odometry);
    api::add_scan(robot.caller(), run, seq, scan);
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
