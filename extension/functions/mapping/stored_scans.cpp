#include "functions/mapping/stored_scans.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/error.h"

namespace errand::functions {
namespace {

constexpr size_t kMaxReadings = 100'000'000;

// From the first eleven columns, in the order of the queries below.
mapping::Scan scan_in(const pg::Row& row) {
  mapping::Scan scan{pose_in(row, 0), pose_in(row, 3), row[6].real(),   row[7].real(),
                     row[8].real(),   row[9].real(),   row[10].floats()};
  mapping::check_scan(scan);
  return scan;
}

void check_scan_totals(size_t scans, size_t readings) {
  if (scans <= mapping::kMaxScans && readings <= kMaxReadings) return;
  throw Error(Fault::over_limit,
              fmt::format("a map is built from at most {} scans with {} ranges in all", mapping::kMaxScans,
                          kMaxReadings),
              "Delete runs that cover the same ground again from errand.scan_run.");
}

void begin_run(StoredRuns& stored, const pg::Row& run) {
  const world::Id robot = run[1].integer();
  const auto index = std::ranges::find(stored.robots, robot, &ScanningRobot::id) - stored.robots.begin();
  if (index == std::ssize(stored.robots)) stored.robots.push_back({robot, run[2].text()});
  stored.runs.push_back({static_cast<size_t>(index), pose_in(run, 3), {}, false, run[0].integer()});
  stored.seqs.emplace_back();
  stored.poses.emplace_back();
}

}  // namespace

StoredRuns read_runs(world::Id floor, Scans which, std::optional<world::Id> reference) {
  static pg::Query runs(
      "SELECT r.id, r.robot_id, robot.name, r.start_x, r.start_y, r.start_yaw "
      "FROM errand.scan_run r JOIN errand.robot ON robot.id = r.robot_id "
      "WHERE r.floor_id = $1 AND (NOT $3 OR EXISTS ("
      "  SELECT FROM errand.scan s LEFT JOIN errand.placed_scan p USING (run_id, seq) "
      "  WHERE run_id = r.id AND p.x IS NULL)) "
      "ORDER BY EXISTS (SELECT FROM errand.placed_scan WHERE run_id = r.id) DESC, r.robot_id = $2 DESC, "
      "r.id");
  static pg::Query scans(
      "SELECT s.x, s.y, s.yaw, mount_x, mount_y, mount_yaw, first_angle, angle_step, max_range, cone, "
      "ranges, "
      "  seq, p.x, p.y, p.yaw "
      "FROM errand.scan s LEFT JOIN errand.placed_scan p USING (run_id, seq) "
      "WHERE run_id = $1 AND (p.x IS NOT NULL OR NOT $2) ORDER BY seq");
  StoredRuns stored;
  size_t count = 0;
  size_t readings = 0;
  for (const pg::Row& run : runs.read({floor, reference, which == Scans::of_new_runs})) {
    const size_t before = count;
    scans.for_each({run[0].integer(), which == Scans::placed}, [&](const pg::Row& row) {
      if (count++ == before) begin_run(stored, run);
      readings += stored.runs.back().scans.emplace_back(scan_in(row)).ranges.size();
      check_scan_totals(count, readings);
      stored.seqs.back().push_back(row[11].integer());
      std::vector<Pose>& poses = stored.poses.back();
      const bool unbroken = poses.size() + 1 == stored.seqs.back().size();
      if (unbroken && !row[12].null()) poses.push_back(pose_in(row, 12));
    });
  }
  return stored;
}

Pose pose_in(const pg::Row& row, int first_column) {
  const Pose pose{row[first_column].real(), row[first_column + 1].real(), row[first_column + 2].real()};
  mapping::check_pose(pose);
  return pose;
}

std::optional<mapping::Scan> numbered_scan(world::Id floor, world::Id robot, int64_t seq) {
  static pg::Query query(
      "SELECT x, y, yaw, mount_x, mount_y, mount_yaw, first_angle, angle_step, max_range, cone, ranges "
      "FROM errand.scan JOIN ("
      "  SELECT run_id, seq FROM errand.scan JOIN errand.scan_run r ON r.id = run_id "
      "  WHERE floor_id = $1 AND robot_id = $2 ORDER BY run_id, seq OFFSET $3 LIMIT 1"
      ") chosen USING (run_id, seq)");
  if (seq < 1) return std::nullopt;
  const pg::Rows rows = query.read({floor, robot, seq - 1});
  return rows.empty() ? std::nullopt : std::optional(scan_in(rows[0]));
}

}  // namespace errand::functions
