#include "cli/world/floor.h"

#include <fmt/format.h>

#include "cli/io/console.h"
#include "lib/base/error.h"

namespace errand::cli {
namespace {

connection::Row map_row(const connection::Result& result, const std::string& floor) {
  if (result.empty()) {
    throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no map", floor),
                "Run `errand import map` first.");
  }
  return result[0];
}

grid::Frame frame_of(const connection::Row& row) {
  return {static_cast<int>(row["width"].integer()),
          static_cast<int>(row["height"].integer()),
          row["resolution"].real(),
          {row["origin_x"].real(), row["origin_y"].real(), row["yaw"].real()}};
}

}  // namespace

Parameter new_floor_option() {
  return required_option("--floor", "F", "The floor, which is added if it is missing");
}

Parameter known_floor_option() {
  return required_option("--floor", "F", "The floor");
}

Parameter ignore_yaw_option() {
  return flag("--ignore-yaw", "Take the yaw of the map's origin as 0, as Nav2's costmaps and AMCL do");
}

void settle_origin_yaw(const Arguments& arguments, Pose& origin) {
  if (arguments.has("--ignore-yaw")) origin.yaw = 0;
  if (origin.yaw == 0) return;
  warn(
      fmt::format("turned the map by its origin's yaw of {}, which Nav2's costmaps and AMCL ignore; "
                  "--ignore-yaw does as they do",
                  origin.yaw));
}

void store_grid(connection::Connection& db, const std::string& floor, const grid::OccupancyGrid& map) {
  const grid::Frame& frame = map.frame;
  db.query("SELECT errand.load_grid($1, $2, $3, $4, $5, $6, $7, $8)",
           {floor, map.cells, frame.width, frame.height, frame.resolution, frame.origin.x, frame.origin.y,
            frame.origin.yaw});
}

grid::Frame stored_frame(connection::Connection& db, const std::string& floor) {
  return frame_of(map_row(
      db.query_binary("SELECT * FROM errand.grid WHERE floor_id = (SELECT errand.place_id($1, 'floor'))",
                      {floor}),
      floor));
}

grid::OccupancyGrid stored_grid(connection::Connection& db, const std::string& floor) {
  const connection::Row row = map_row(db.query_binary("SELECT * FROM errand.floor_grid($1)", {floor}), floor);
  grid::OccupancyGrid map;
  map.frame = frame_of(row);
  map.cells = row["cells"].bytes();
  return map;
}

std::string count_rooms_and_doors(connection::Connection& db, int64_t floor_id) {
  const connection::Row counts = db.query(R"(
    WITH room AS (SELECT id FROM errand.rooms WHERE floor_id = $1)
    SELECT (SELECT count(*) FROM room),
      (SELECT count(*) FROM errand.link WHERE a_id IN (TABLE room) AND (b_id IN (TABLE room) OR span IS NOT NULL)
         AND id NOT IN (SELECT link_id FROM errand.absent_link)))",
                                          {floor_id})[0];
  return fmt::format("{}, {}", counted(counts[0].integer(), "room"), counted(counts[1].integer(), "door"));
}

}  // namespace errand::cli
