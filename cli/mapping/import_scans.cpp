#include <fmt/core.h>

#include "cli/database.h"
#include "cli/formats/carmen_log.h"
#include "cli/io/console.h"
#include "cli/io/file.h"

namespace errand::cli {
namespace {

constexpr size_t kLargestLog = 512 * kMebibyte;

FrontLaser front_laser_of(const Arguments& arguments) {
  FrontLaser laser;
  if (arguments.has("--field-of-view")) laser.field_of_view = arguments.positive_number("--field-of-view");
  if (laser.field_of_view > 6.3) throw UsageError("--field-of-view is in radians, and at most a full turn");
  if (arguments.has("--max-range")) laser.max_range = arguments.positive_number("--max-range");
  return laser;
}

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

void stage_scans(connection::Connection& db, const std::vector<mapping::Scan>& scans) {
  db.execute("CREATE TEMPORARY TABLE logged (LIKE errand.scan) ON COMMIT DROP");
  Progress progress("storing scans", scans.size());
  size_t next = 0;
  db.copy_in("COPY logged FROM STDIN", [&](connection::Parameters& row) {
    if (next == scans.size()) return false;
    const mapping::Scan& scan = scans[next++];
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
}

// A run that agrees with the log as far as both go is the same drive, imported before or before it ended.
int64_t run_for_staged_scans(connection::Connection& db, int64_t floor, int64_t robot, const Pose& start) {
  const connection::Result known = db.query(
      "UPDATE errand.scan_run SET (start_x, start_y, start_yaw) = ($3, $4, $5) WHERE id = ("
      "  SELECT r.id FROM errand.scan_run r JOIN errand.scan s ON s.run_id = r.id JOIN logged l USING (seq) "
      "  WHERE floor_id = $1 AND robot_id = $2 GROUP BY r.id "
      "  HAVING bool_and((s.x, s.y, s.yaw, s.ranges) = (l.x, l.y, l.yaw, l.ranges)) ORDER BY r.id LIMIT 1"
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
      "UPDATE errand.scan s SET (first_angle, angle_step, max_range) = (l.first_angle, l.angle_step, "
      "l.max_range) "
      "FROM logged l WHERE (s.run_id, s.seq) = ($1, l.seq) "
      "  AND (s.first_angle, s.angle_step, s.max_range) <> (l.first_angle, l.angle_step, l.max_range)",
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
  const FrontLaser laser = front_laser_of(arguments);
  const std::optional<Pose> known_start = given_start(arguments);
  const CarmenLog log = parse_carmen_log(read_text(path, arguments.encoding(), kLargestLog), path, laser);
  for (const std::string& warning : log.warnings) warn(warning);
  const Pose start = known_start.value_or(log.scans.front().odometry);
  mapping::check_pose(start);

  connection::Connection& db = database(arguments);
  connection::Transaction transaction(db);
  stage_scans(db, log.scans);
  const int64_t floor =
      db.query("SELECT errand.ensure_floor($1)", {arguments.text("--floor")}).value().integer();
  const int64_t robot = ensure_robot(db, arguments.text("--robot"), floor, start);
  const int64_t run = run_for_staged_scans(db, floor, robot, start);
  const int64_t added = store_staged_scans(db, run);
  transaction.commit();
  fmt::print("{} in run {}, {} of them new\n", counted(log.scans.size(), "scan"), run, added);
}

const Registration kImportScans{
    {"import scans",
     "Store the laser scans of a CARMEN log",
     "errand import scans drive.log.gz --floor L1 --robot porter --start 2,3.5,1.57",
     {positional("FILE", "A CARMEN log with FLASER or ROBOTLASER1 records, plain or gzip"),
      required_option("--floor", "F", "The floor that was scanned"),
      required_option("--robot", "R", "The robot that made the log"),
      option("--start", "X,Y,YAW",
             "Where on the floor the first scan was taken; otherwise, where the log says"),
      option("--field-of-view", "RADIANS", "What the beams of a FLASER record span; otherwise, half a turn"),
      option("--max-range", "M", "Readings from here up mean no echo; otherwise, told from the log"),
      encoding_option()},
     import_scans}};

}  // namespace
}  // namespace errand::cli
