#include <fmt/core.h>

#include "cli/database.h"
#include "cli/io/console.h"
#include "cli/io/image.h"
#include "cli/world/floor.h"
#include "lib/connection/server_error.h"

namespace errand::cli {
namespace {

constexpr uint8_t kUnseenGrey = 205;

// The probability of being occupied, from white to black.
GreyImage picture_of_scans(connection::Connection& db, const std::string& floor, bool corrected,
                           double resolution) {
  const connection::Result map =
      db.query_binary("SELECT cells, width::float8, height::float8 FROM errand.scan_map($1, $2, $3)",
                      {floor, corrected, resolution});
  GreyImage image{static_cast<int>(map[0][1].real()), static_cast<int>(map[0][2].real()), {}, {}};
  const std::vector<uint8_t> cells = map[0][0].bytes();
  for (int y = image.height - 1; y >= 0; --y) {
    for (int x = 0; x < image.width; ++x) {
      const uint8_t cell = cells[static_cast<size_t>(y) * image.width + x];
      image.grey.push_back(cell == grid::kUnknown ? kUnseenGrey
                                                  : static_cast<uint8_t>(255 - cell * 255 / 100));
    }
  }
  return image;
}

void print_calibrations(const connection::Result& robots) {
  const auto shown = [](const connection::Field& field) {
    return field.is_null() ? "unknown" : fmt::format("{:.4f}", field.real());
  };
  for (const connection::Row robot : robots) {
    fmt::print("{}: alpha {}, beta {}, curvature {}\n", robot["robot"].text(), shown(robot["alpha"]),
               shown(robot["beta"]), shown(robot["curvature"]));
  }
}

// A floor holds a larger map than rooms can be found on, and such a map took long to build.
void find_rooms_if_possible(connection::Connection& db, const std::string& floor) {
  note("finding rooms");
  db.execute("SAVEPOINT built");
  try {
    db.query("SELECT errand.find_rooms($1)", {floor});
  } catch (const connection::ServerError& error) {
    if (error.sqlstate() != "54000") throw;
    db.execute("ROLLBACK TO built");
    warn(fmt::format("the rooms are left as they were: {}", error.what()));
  }
}

void build_map(const Arguments& arguments) {
  const std::string& floor = arguments.text("--floor");
  const bool trust_poses = arguments.has("--trust-poses");
  const bool update = arguments.has("--update");
  const bool find_rooms =
      arguments.has("--rooms") ? arguments.choice("--rooms", {"auto", "none"}) == "auto" : !update;
  const double resolution = arguments.positive_number("--resolution");

  connection::Connection& db = database(arguments);
  connection::Transaction transaction(db);
  const connection::Row built = db.query(
      "SELECT * FROM errand.build_map($1, $2, $3, $4, $5, $6)",
      {floor, arguments.text("--reference"), trust_poses, resolution, update, arguments.has("--force")})[0];
  if (find_rooms) find_rooms_if_possible(db, floor);
  for (const char* picture : {"--before", "--after"}) {
    if (!arguments.has(picture)) continue;
    write_grey_image(arguments.text(picture),
                     picture_of_scans(db, floor, picture == std::string_view("--after"), resolution));
  }
  const int64_t floor_id = db.query("SELECT errand.ensure_floor($1)", {floor}).value().integer();
  const grid::Frame frame = stored_frame(db, floor);
  const std::string rooms = count_rooms_and_doors(db, floor_id);
  const connection::Result robots = db.query(
      "SELECT c.* FROM errand.robot_calibration c JOIN errand.robot r ON r.name = c.robot "
      "WHERE r.id IN (SELECT robot_id FROM errand.scan_run WHERE floor_id = $1) ORDER BY robot",
      {floor_id});
  transaction.commit();

  fmt::print("{}: {} x {} cells of {} m, {}\n", floor, frame.width, frame.height, frame.resolution, rooms);
  fmt::print("{} of {}; loops closed: {}, matches rejected: {}\n", counted(built["scans"].integer(), "scan"),
             counted(built["robots"].integer(), "robot"), built["loops"].integer(),
             built["rejected"].integer());
  if (!trust_poses) print_calibrations(robots);
}

const Registration kBuildMap{
    {"map build",
     "Make a floor's map from its scans, and calibrate the robots that took them",
     "errand map build --floor L1 --reference porter --before raw.png --after map.png",
     {known_floor_option(),
      required_option(
          "--reference", "R",
          "The robot whose start fixes a first map's frame, and that the others are compared with"),
      flag("--trust-poses", "The logged poses are right already: only draw"),
      option("--resolution", "M", "The side of a cell", "0.05"),
      flag("--update", "Draw only the new runs, onto the map that is in use"),
      flag("--force", "Replace the floor's map even with one that contradicts itself"),
      option("--rooms", "auto|none",
             "Whether to find the rooms on the new map; auto, but none with --update"),
      option("--before", "FILE.png", "Draw the scans where the odometry puts them"),
      option("--after", "FILE.png", "Draw the scans where the build puts them")},
     build_map}};

}  // namespace
}  // namespace errand::cli
