#include "functions/mapping/store_build.h"

#include <fmt/format.h>

#include "pg/call.h"

namespace errand::functions {
namespace {

// What a user should know before relying on a robot's estimate.
std::optional<std::string> caveat(const mapping::RobotEstimate& robot, bool joined) {
  std::vector<std::string> unknown;
  if (!robot.alpha) unknown.emplace_back("alpha");
  if (!robot.beta) unknown.emplace_back("beta");
  if (!robot.curvature) unknown.emplace_back("curvature");
  std::vector<std::string> parts;
  if (!unknown.empty()) {
    parts.push_back(fmt::format("too little overlap, or too little driving and turning, to estimate {}",
                                fmt::join(unknown, ", ")));
  }
  if (!joined) parts.emplace_back("no overlap with the reference robot's map");
  if (parts.empty()) return std::nullopt;
  return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace

void store_calibrations(world::Id floor, world::Id reference, const StoredRuns& stored,
                        const mapping::Solution& solution, bool update) {
  static pg::Query forget("DELETE FROM errand.odometry_calibration WHERE floor_id = $1");
  static pg::Query give_way(
      "DELETE FROM errand.odometry_calibration WHERE floor_id = $1 AND robot_id = $2 "
      "AND pg_catalog.num_nulls(alpha, beta, curvature) >= $3");
  static pg::Query insert(
      "INSERT INTO errand.odometry_calibration "
      "  (robot_id, floor_id, reference_id, alpha, beta, curvature, alpha_error, beta_error, "
      "curvature_error, note) "
      "VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) ON CONFLICT DO NOTHING");
  if (!update) forget.write({floor});
  std::vector<bool> joined(solution.robots.size());
  for (size_t run = 0; run < stored.runs.size(); ++run) {
    if (solution.joined[run]) joined[stored.runs[run].robot] = true;
  }
  for (size_t i = 0; i < stored.robots.size(); ++i) {
    const mapping::RobotEstimate& robot = solution.robots[i];
    const auto note = caveat(robot, joined[i]);
    if (note) pg::warning(fmt::format("robot \"{}\": {}", stored.robots[i].name, *note));
    give_way.write({floor, stored.robots[i].id,
                    (robot.alpha ? 0 : 1) + (robot.beta ? 0 : 1) + (robot.curvature ? 0 : 1)});
    insert.write({stored.robots[i].id, floor, reference, robot.alpha, robot.beta, robot.curvature,
                  robot.standard_errors[0], robot.standard_errors[1], robot.standard_errors[2], note});
  }
}

size_t store_poses(const StoredRuns& stored, const mapping::RunPoses& poses) {
  static pg::Query forget("DELETE FROM errand.placed_scan WHERE run_id = $1");
  static pg::Query insert(
      "INSERT INTO errand.placed_scan SELECT $1, * "
      "FROM ROWS FROM (pg_catalog.unnest($2), pg_catalog.unnest($3), pg_catalog.unnest($4), "
      "pg_catalog.unnest($5))");
  size_t count = 0;
  for (size_t run = 0; run < poses.size(); ++run) {
    if (stored.runs[run].fixed) continue;
    forget.write({stored.runs[run].id});
    if (poses[run].empty()) continue;
    std::vector<double> x;
    std::vector<double> y;
    std::vector<double> yaw;
    for (const Pose& pose : poses[run]) {
      x.push_back(pose.x);
      y.push_back(pose.y);
      yaw.push_back(pose.yaw);
    }
    count += insert.write({stored.runs[run].id, stored.seqs[run], x, y, yaw}).size();
  }
  return count;
}

void correct_parked_robots(world::Id floor, const StoredRuns& stored, const mapping::RunPoses& believed,
                           const mapping::RunPoses& poses) {
  static pg::Query correct("SELECT errand._correct_robot_pose($1, $2, $3, $4, $5, $6, $7)");
  for (size_t run = 0; run < poses.size(); ++run) {
    if (poses[run].empty()) continue;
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

}  // namespace errand::functions
