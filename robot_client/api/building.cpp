#include "robot_client/api/building.h"

#include "lib/connection/postgis.h"

namespace errand::api {
namespace {

connection::Result plan_with_postgis(Database& db, const std::string& sql,
                                     const connection::Parameters& parameters) {
  return db.plan(connection::with_postgis(db, sql), parameters);
}

constexpr const char* kLinksOfFloor = R"(
    WITH here AS MATERIALIZED (SELECT id FROM errand.place_shapes WHERE floor_id = $1 AND kind <> 'furniture'),
    link AS (
      SELECT l.*, a.name AS a_name, b.name AS b_name, a.footprint AS a_shape, b.footprint AS b_shape,
             a.kind = 'waypoint' AND b.kind = 'waypoint' AS is_lane
      FROM errand.link l JOIN errand.place a ON a.id = l.a_id JOIN errand.place b ON b.id = l.b_id
      WHERE l.a_id IN (TABLE here) OR l.b_id IN (TABLE here)))";

void read_doors_and_lifts(Database& db, Floor& floor) {
  // A controlled door without a span is taken to be around its location, or where its rooms meet.
  for (const connection::Row row : plan_with_postgis(db, std::string(kLinksOfFloor) + R"(
      SELECT l.id, coalesce(l.name, a_name || ' - ' || b_name) AS name, d.id AS device,
             coalesce(span, ST_Buffer(location, 0.5, 2), CASE WHEN is_lane THEN ST_Centroid(ST_Collect(a_shape, b_shape))
                      ELSE ST_Intersection(ST_Buffer(a_shape, 0.3), ST_Buffer(b_shape, 0.3)) END)::bytea AS span
      FROM link l LEFT JOIN errand.device d ON d.link_id = l.id WHERE d.id IS NOT NULL OR span IS NOT NULL AND NOT is_gap)",
                                                     {floor.id})) {
    floor.doors.push_back(
        {row["id"].integer(), row["name"].text(), shape_in(row["span"]), row["device"].optional_integer()});
  }
  for (const connection::Row row : plan_with_postgis(db, std::string(kLinksOfFloor) + R"(
      SELECT d.lift_id, CASE d.lift_id WHEN a_id THEN a_name ELSE b_name END AS name, d.id AS device,
             coalesce(location, ST_Centroid(CASE d.lift_id WHEN a_id THEN a_shape ELSE b_shape END))::bytea AS car
      FROM link l JOIN errand.device d ON d.lift_id IN (a_id, b_id))",
                                                     {floor.id})) {
    floor.controlled_lifts.push_back(
        {row["lift_id"].integer(), row["name"].text(), point_in(row["car"]), row["device"].integer()});
  }
}

void read_speed_limits(Database& db, const Profile& robot, Floor& floor) {
  for (const connection::Row row : db.plan("SELECT area::bytea, speed_limit, speed_share FROM errand.zone "
                                           "WHERE floor_id = $1 AND kind = 'speed'",
                                           {floor.id})) {
    floor.speed_zones.push_back(
        {shape_in(row["area"]), row["speed_limit"].optional_real(), row["speed_share"].optional_real()});
  }
  for (const connection::Row row : plan_with_postgis(db, std::string(kLinksOfFloor) + R"(
      SELECT ST_Centroid(a_shape)::bytea AS a, ST_Centroid(b_shape)::bytea AS b, speed_limit, orientation
      FROM link l, errand.robot r
      WHERE r.id = $2 AND is_lane AND num_nulls(a_shape, b_shape) = 0 AND num_nonnulls(speed_limit, orientation) > 0
        AND coalesce(l.lane_graph = r.lane_graph, r.lane_graph IS NOT NULL OR NOT EXISTS (SELECT FROM errand.grid WHERE floor_id = $1)))",
                                                     {floor.id, robot.id})) {
    const std::optional<std::string> orientation = row["orientation"].optional_text();
    floor.lanes.push_back({point_in(row["a"]).value(), point_in(row["b"]).value(),
                           row["speed_limit"].optional_real(),
                           orientation ? std::optional(*orientation == "backward") : std::nullopt});
  }
}

}  // namespace

std::optional<Place> read_place(Database& db, std::optional<Id> id) {
  const connection::Result found = db.query(
      "SELECT name, kind, errand.place_path(id) AS path, footprint::bytea FROM errand.place_shapes WHERE id "
      "= $1",
      {id});
  if (found.empty()) return std::nullopt;
  return Place{found[0]["name"].text(), found[0]["kind"].text(), found[0]["path"].text(),
               shape_in(found[0]["footprint"])};
}

Id floor_named(Database& db, const std::string& name) {
  return db.query("SELECT errand.place_id($1, 'floor')", {name}).value().integer();
}

std::optional<Id> room_at(Database& db, Id floor_id, Point point) {
  return plan_with_postgis(db, R"(
      SELECT (SELECT id FROM errand.rooms WHERE floor_id = $1 AND ST_Covers(footprint, $2::geometry)
              ORDER BY ST_Area(footprint), id LIMIT 1))",
                           {floor_id, point_parameter(point)})
      .value()
      .optional_integer();
}

Floor read_floor(Database& db, const Profile& robot, Id floor_id) {
  Floor floor;
  floor.id = floor_id;
  floor.path = read_place(db, floor_id).value_or(Place()).path;
  for (const connection::Row row : plan_with_postgis(db, R"(
      SELECT footprint::bytea FROM errand.place_shapes
      WHERE floor_id = $1 AND kind = 'furniture' AND z_min < $2 AND ST_Dimension(footprint) = 2)",
                                                     {floor_id, robot.height})) {
    floor.furniture.push_back(shape_in(row[0]));
  }
  read_doors_and_lifts(db, floor);
  read_speed_limits(db, robot, floor);
  return floor;
}

std::vector<Id> tiles_for(Database& db, const Profile& robot, const Floor& floor, Point from, Point to) {
  std::vector<Id> tiles;
  for (const connection::Row row :
       db.plan("SELECT tile FROM errand.tiles_for($1, $2, $3, $4, $5)",
               {floor.path, point_parameter(from), point_parameter(to), robot.radius, robot.height})) {
    tiles.push_back(row[0].integer());
  }
  return tiles;
}

std::vector<uint8_t> tile_data(Database& db, Id tile) {
  const connection::Result found =
      db.plan("SELECT errand.tile_data(id) FROM errand.tile WHERE id = $1", {tile});
  return found.empty() ? std::vector<uint8_t>() : found.value().bytes();
}

}  // namespace errand::api
