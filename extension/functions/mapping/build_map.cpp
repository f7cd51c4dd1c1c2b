#include <fmt/format.h>

#include <chrono>

#include "functions/mapping/stored_scans.h"
#include "functions/world/names.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/mapping/map_drawing.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

// Sends a notice when a stage begins, and every second after that.
class ProgressNotices {
 public:
  void operator()(std::string_view stage, double done) {
    poll_cancel();
    const auto now = std::chrono::steady_clock::now();
    if (stage == stage_ && now < next_notice_) return;
    pg::notice(stage == stage_ ? fmt::format("{}: {:.0f}%", stage, 100 * done) : std::string(stage));
    stage_ = stage;
    next_notice_ = now + std::chrono::seconds(1);
  }

 private:
  std::string stage_;
  std::chrono::steady_clock::time_point next_notice_;
};

void check_reference(const StoredRuns& stored, const world::Robot& reference, const std::string& floor) {
  if (stored.runs.empty()) {
    throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no scans", floor),
                "Add some with errand import scans, errand-robot --map or errand.add_scan.");
  }
  if (stored.robots.front().id == reference.id) return;
  std::vector<std::string> names;
  for (const ScanningRobot& robot : stored.robots) names.push_back(robot.name);
  throw Error(Fault::wrong_state,
              fmt::format("robot \"{}\" has no scans on floor \"{}\"", reference.name, floor),
              fmt::format("The reference must be one of: {}.", fmt::join(names, ", ")));
}

// What a user should know before relying on a robot's estimate.
std::optional<std::string> caveat(const mapping::RobotEstimate& robot) {
  std::vector<std::string> unknown;
  if (!robot.alpha) unknown.emplace_back("alpha");
  if (!robot.beta) unknown.emplace_back("beta");
  if (!robot.curvature) unknown.emplace_back("curvature");
  std::vector<std::string> parts;
  if (!unknown.empty()) {
    parts.push_back(fmt::format("too little overlap, or too little driving and turning, to estimate {}",
                                fmt::join(unknown, ", ")));
  }
  if (!robot.joined)
    parts.emplace_back("no overlap with the reference robot's map, so only its start places its scans");
  if (parts.empty()) return std::nullopt;
  return fmt::format("{}", fmt::join(parts, "; "));
}

void store_calibrations(world::Id floor, const StoredRuns& stored, const mapping::Solution& solution) {
  static pg::Query forget("DELETE FROM errand.odometry_calibration WHERE floor_id = $1");
  static pg::Query insert(
      "INSERT INTO errand.odometry_calibration "
      "  (robot_id, floor_id, reference_id, alpha, beta, curvature, alpha_error, beta_error, "
      "curvature_error, note) "
      "VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)");
  forget.write({floor});
  for (size_t i = 0; i < stored.robots.size(); ++i) {
    const mapping::RobotEstimate& robot = solution.robots[i];
    const auto note = caveat(robot);
    if (note) pg::warning(fmt::format("robot \"{}\": {}", stored.robots[i].name, *note));
    insert.write({stored.robots[i].id, floor, stored.robots.front().id, robot.alpha, robot.beta,
                  robot.curvature, robot.standard_errors[0], robot.standard_errors[1],
                  robot.standard_errors[2], note});
  }
}

// Returns the number of scans.
size_t store_poses(world::Id floor, const StoredRuns& stored, const mapping::RunPoses& poses) {
  static pg::Query forget(
      "DELETE FROM errand.placed_scan USING errand.scan_run r WHERE r.id = run_id AND r.floor_id = $1");
  static pg::Query insert(
      "INSERT INTO errand.placed_scan SELECT $1, * "
      "FROM ROWS FROM (pg_catalog.unnest($2), pg_catalog.unnest($3), pg_catalog.unnest($4), "
      "pg_catalog.unnest($5))");
  forget.write({floor});
  size_t count = 0;
  for (size_t run = 0; run < poses.size(); ++run) {
    std::vector<double> x;
    std::vector<double> y;
    std::vector<double> yaw;
    for (const Pose& pose : poses[run]) {
      x.push_back(pose.x);
      y.push_back(pose.y);
      yaw.push_back(pose.yaw);
    }
    count += insert.write({stored.run_ids[run], stored.seqs[run], x, y, yaw}).size();
  }
  return count;
}

// A robot that is still said to be where dead reckoning ended its run is really where the map ends it.
void correct_parked_robots(world::Id floor, const StoredRuns& stored, const mapping::RunPoses& poses) {
  static pg::Query correct("SELECT errand._correct_robot_pose($1, $2, $3, $4, $5, $6, $7)");
  const mapping::RunPoses believed = mapping::dead_reckon(stored.runs);
  for (size_t run = 0; run < poses.size(); ++run) {
    const Pose& end = poses[run].back();
    correct.write({stored.robots[stored.runs[run].robot].id, floor, believed[run].back().x,
                   believed[run].back().y, end.x, end.y, end.yaw});
  }
}

void store_map(world::Id floor, const grid::OccupancyGrid& map) {
  static pg::Query load(
      "SELECT errand.load_grid(errand._place_path($1), $2, $3::integer, $4::integer, $5, $6, $7)");
  const grid::Frame& frame = map.frame;
  load.write({floor, pg::Bytes(map.cells), frame.width, frame.height, frame.resolution, frame.origin.x,
              frame.origin.y});
}

}  // namespace

ERRAND_FUNCTION(errand_build_map) {
  const world::Id floor = floor_named(call[0].text());
  const world::Robot reference = robot_named(call[1].text());
  const bool trust_poses = call[2].boolean();
  const double resolution = call[3].real();
  mapping::check_resolution(resolution);
  const StoredRuns stored = all_runs(floor, reference.id);
  check_reference(stored, reference, call[0].text());

  const mapping::Progress progress = ProgressNotices();
  mapping::Solution solution;
  if (trust_poses) {
    solution.poses = mapping::dead_reckon(stored.runs);
  } else {
    solution = mapping::solve_runs(stored.runs, stored.robots.size(), progress);
  }
  const grid::OccupancyGrid map = mapping::draw_floor_grid(stored.runs, solution.poses, resolution, progress);

  // The grid goes first: its lock makes two builds of one floor write in turn.
  store_map(floor, map);
  const size_t scans = store_poses(floor, stored, solution.poses);
  if (!trust_poses) {
    store_calibrations(floor, stored, solution);
    correct_parked_robots(floor, stored, solution.poses);
  }
  call.add_row({scans, stored.robots.size(), solution.loops, solution.rejected});
}

}  // namespace errand::functions
