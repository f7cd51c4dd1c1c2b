#include <fmt/core.h>

#include "cli/database.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/mapping/scan_options.h"

namespace errand::cli {
namespace {

std::optional<Pose> given_start(const Arguments& arguments) {
  if (!arguments.has("--start")) return std::nullopt;
  const std::vector<double> numbers = arguments.numbers("--start", 3);
  return Pose{numbers[0], numbers[1], numbers[2]};
}

// Locks the robot's row, so that two imports of one log do not both take it for new.
int64_t ensure_robot(connection::Connection& db, const std::string& name, int64_t floor, const Pose& start) {
  db.query("INSERT INTO errand.robot (name) VALUES ($1) ON CONFLICT DO NOTHING", {name});
  const int64_t robot =
      db.query("SELECT id FROM errand.robot WHERE name = $1 FOR NO KEY UPDATE", {name}).value().integer();
  db.query(
      "INSERT INTO errand.robot_pose (robot_id, floor_id, location, yaw) VALUES ($1, $2, $3, $4) ON CONFLICT "
      "DO NOTHING",
      {robot, floor, fmt::format("POINT({} {})", start.x, start.y), start.yaw});
  return robot;
}

// Returns how many there are, and the odometry of the first.
std::pair<size_t, Pose> stage_scans(connection::Connection& db, ScanSource& scans) {
  db.execute("CREATE TEMPORARY TABLE logged (LIKE errand.scan) ON COMMIT DROP");
  Progress progress("storing scans", scans.expected());
  size_t next = 0;
  Pose first;
  db.copy_in("COPY logged FROM STDIN", [&](connection::Parameters& row) {
    const std::optional<mapping::Scan> read = scans.next();
    if (!read) return false;
    const mapping::Scan& scan = *read;
    if (next++ == 0) first = scan.odometry;
    row = {0,
           next,
           scan.odometry.x,
           scan.odometry.y,
           scan.odometry.yaw,
           scan.ranges,
           scan.first_angle,
           scan.angle_step,
           scan.max_range,
           scan.cone,
           scan.mount.x,
           scan.mount.y,
           scan.mount.yaw};
    progress.advance();
    return true;
  });
  return {next, first};
}

// A run that agrees with the log as far as both go is the same drive, imported before or before it ended.
// It is the laser's place that must agree, since a run may have been stored without its mount.
int64_t run_for_staged_scans(connection::Connection& db, int64_t floor, int64_t robot, const Pose& start) {
  const connection::Result known = db.query(
      "UPDATE errand.scan_run SET (start_x, start_y, start_yaw) = ($3, $4, $5) WHERE id = ("
      "  SELECT r.id FROM errand.scan_run r JOIN errand.scan s ON s.run_id = r.id JOIN logged l USING (seq) "
      "  WHERE floor_id = $1 AND robot_id = $2 GROUP BY r.id "
      "  HAVING bool_and(s.ranges = l.ranges AND cos(s.yaw + s.mount_yaw - l.yaw - l.mount_yaw) > 1 - 1e-12 "
      "    AND point(s.x, s.y) + point(s.mount_x, s.mount_y) * point(cos(s.yaw), sin(s.yaw)) "
      "     ~= point(l.x, l.y) + point(l.mount_x, l.mount_y) * point(cos(l.yaw), sin(l.yaw))) "
      "  ORDER BY r.id LIMIT 1"
      ") RETURNING id",
      {floor, robot, start.x, start.y, start.yaw});
  if (!known.empty()) return known.value().integer();
  return db
      .query(
          "INSERT INTO errand.scan_run (floor_id, robot_id, start_x, start_y, start_yaw) "
          "VALUES ($1, $2, $3, $4, $5) RETURNING id",
          {floor, robot, start.x, start.y, start.yaw})
      .value()
      .integer();
}

// Returns how many were new. Those known already keep their readings, and take the laser's description.
int64_t store_staged_scans(connection::Connection& db, int64_t run) {
  db.query(
      "UPDATE errand.scan s SET (first_angle, angle_step, max_range, x, y, yaw, mount_x, mount_y, mount_yaw) "
      "  = (l.first_angle, l.angle_step, l.max_range, l.x, l.y, l.yaw, l.mount_x, l.mount_y, l.mount_yaw) "
      "FROM logged l WHERE (s.run_id, s.seq) = ($1, l.seq) "
      "  AND (s.first_angle, s.angle_step, s.max_range, s.mount_x, s.mount_y, s.mount_yaw) "
      "   <> (l.first_angle, l.angle_step, l.max_range, l.mount_x, l.mount_y, l.mount_yaw)",
      {run});
  return db
      .query(
          "INSERT INTO errand.scan SELECT $1, seq, x, y, yaw, ranges, first_angle, angle_step, max_range, "
          "cone, "
          "  mount_x, mount_y, mount_yaw FROM logged ON CONFLICT DO NOTHING",
          {run})
      .affected();
}

void import_scans(const Arguments& arguments) {
  const std::string& path = arguments.text("FILE");
  const std::optional<Pose> known_start = given_start(arguments);
  if (known_start) mapping::check_pose(*known_start);
  const std::unique_ptr<ScanSource> scans = open_scans(path, scan_options(arguments));
  if (scans->expected() > mapping::kMaxScans) {
    throw file_error(path, 0, fmt::format("a recording may have at most {} scans", mapping::kMaxScans));
  }

  connection::Connection& db = database(arguments);
  connection::Transaction transaction(db);
  const auto [count, first] = stage_scans(db, *scans);
  const Pose start = known_start.value_or(first);
  const int64_t floor =
      db.query("SELECT errand.ensure_floor($1)", {arguments.text("--floor")}).value().integer();
  const int64_t robot = ensure_robot(db, arguments.text("--robot"), floor, start);
  const int64_t run = run_for_staged_scans(db, floor, robot, start);
  const int64_t added = store_staged_scans(db, run);
  transaction.commit();
  fmt::print("{} in run {}, {} of them new\n", counted(count, "scan"), run, added);
}

const Registration kImportScans{
    {"import scans", "Store the laser scans of a ROS bag or a CARMEN log",
     "errand import scans drive.mcap --floor L1 --robot porter --start 2,3.5,1.57",
     with_scan_options(
         {positional("FILE", "A ROS 1 or ROS 2 bag, a bag's folder, or a CARMEN log"),
          required_option("--floor", "F", "The floor that was scanned"),
          required_option("--robot", "R", "The robot that made the recording"),
          option("--start", "X,Y,YAW",
                 "Where on the floor the first scan was taken; otherwise, where the recording says")}),
     import_scans}};

}  // namespace
}  // namespace errand::cli
