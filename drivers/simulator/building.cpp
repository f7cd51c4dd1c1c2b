#include "drivers/simulator/building.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/wkb.h"
#include "lib/connection/postgis.h"
#include "lib/grid/tile.h"
#include "lib/program/flags.h"

namespace errand::simulator {
namespace {

std::optional<grid::OccupancyGrid> read_cells(connection::Connection& db, int64_t floor_id,
                                              double robot_height) {
  const connection::Result frames = db.query("SELECT * FROM errand.grid WHERE floor_id = $1", {floor_id});
  if (frames.empty()) return std::nullopt;
  const connection::Row frame = frames[0];
  grid::OccupancyGrid cells({static_cast<int>(frame["width"].integer()),
                             static_cast<int>(frame["height"].integer()),
                             frame["resolution"].real(),
                             {frame["origin_x"].real(), frame["origin_y"].real(), frame["yaw"].real()}},
                            grid::kOccupied);
  for (const connection::Row row :
       db.query_binary("SELECT data FROM errand.tile WHERE floor_id = $1", {floor_id})) {
    const grid::Tile tile = grid::decode_tile(row[0].bytes());
    tile.for_each_run([&](int y, int x0, int x1, size_t entry) {
      if (!tile.palette[entry].blocks(robot_height) && cells.frame.contains({x1 - 1, y}))
        std::fill_n(&cells.at({x0, y}), x1 - x0, grid::kFree);
    });
  }
  return cells;
}

}  // namespace

Profile read_profile(connection::Connection& db, const std::string& robot) {
  const connection::Result found = db.query(R"(
      SELECT r.id, r.radius, r.height, r.reach, p.floor_id, p.location::bytea, p.yaw
      FROM errand.robot r LEFT JOIN errand.robot_pose p ON p.robot_id = r.id WHERE r.name = $1)",
                                            {robot});
  if (found.empty()) throw program::UsageError(fmt::format("robot \"{}\" does not exist", robot));
  const connection::Row row = found[0];
  Profile profile{row["id"].integer(), robot, row["radius"].real(), row["height"].real(),
                  row["reach"].real(), {}};
  if (!row["location"].is_null()) {
    const Point at = point_from_wkb(row["location"].bytes());
    profile.start = {row["floor_id"].integer(), {at.x, at.y, row["yaw"].real()}};
  }
  return profile;
}

int64_t find_floor(connection::Connection& db, const std::string& name) {
  const connection::Result found = db.query(R"(
      WITH RECURSIVE tail (id, above, path) AS (
        SELECT id, parent_id, name FROM errand.place WHERE kind = 'floor'
        UNION ALL
        SELECT t.id, p.parent_id, p.name || '/' || t.path FROM tail t JOIN errand.place p ON p.id = t.above)
      SELECT DISTINCT id FROM tail WHERE path = $1 OR above IS NULL AND '/' || path = $1)",
                                            {name});
  if (found.size() == 1) return found.value().integer();
  throw program::UsageError(
      fmt::format("floor \"{}\" {}", name, found.empty() ? "does not exist" : "is ambiguous"));
}

std::string read_identity(connection::Connection& db) {
  return db
      .query(
          "SELECT system_identifier || '-' || oid FROM pg_control_system(), pg_database "
          "WHERE datname = current_database()")
      .value()
      .text();
}

std::string read_revision(connection::Connection& db) {
  return db.query("SELECT coalesce(bit_xor(stamp), 0) FROM errand.revision WHERE scope IN ('places', 'grid')")
      .value()
      .text();
}

Scene read_scene(connection::Connection& db, int64_t floor_id, double robot_height) {
  Scene scene;
  scene.grid = read_cells(db, floor_id, robot_height);
  for (const connection::Row row : db.query(connection::with_postgis(db, R"(
           SELECT footprint::bytea FROM errand.place_shapes
           WHERE kind = 'furniture' AND floor_id = $1 AND ST_Dimension(footprint) = 2
             AND z_min < $2 AND coalesce(z_max > 0, true))"),
                                            {floor_id, robot_height})) {
    scene.shapes.push_back(shape_from_wkb(row[0].bytes()));
  }
  return scene;
}

std::vector<Door> read_doors(connection::Connection& db, int64_t floor_id) {
  std::vector<Door> doors;
  for (const connection::Row row : db.query(R"(
           SELECT l.id, l.span::bytea FROM errand.link l
           WHERE l.span IS NOT NULL AND NOT l.is_gap
             AND EXISTS (SELECT FROM errand.place_shapes p WHERE p.id IN (l.a_id, l.b_id) AND p.floor_id = $1))",
                                            {floor_id})) {
    doors.push_back({row[0].integer(), shape_from_wkb(row[1].bytes())});
  }
  return doors;
}

}  // namespace errand::simulator
