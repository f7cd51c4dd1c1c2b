#include "cli/world/lane_store.h"

#include <fmt/format.h>

#include <map>

#include "cli/io/document.h"

namespace errand::cli {
namespace {

std::string json_or_null(const std::optional<double>& number) {
  return number ? fmt::to_string(*number) : "null";
}

std::string json_or_null(const std::string& text) {
  return text.empty() ? "null" : json_string(text);
}

// Open-RMF's speed_limit is in m/s, and must not pass for Nav2's percentage. Version 0.1.0 left the limits of
// both formats in the properties alone.
constexpr const char* kLanesOfGraph = R"(
  WITH waypoint AS (
    SELECT id FROM errand.place_shapes WHERE kind = 'waypoint' AND floor_id = $1 AND footprint IS NOT NULL
  ), lane AS (
    SELECT l.id, l.a_id, l.b_id, l.one_way, l.cost, l.orientation,
      coalesce(l.speed_limit, CASE WHEN i.stated IS NULL AND jsonb_typeof(speed) = 'number' AND speed > '0'
                                   THEN speed::float8 END) AS speed_limit,
      coalesce(CASE WHEN i.source = $3 THEN i.properties #- '{metadata, speed_limit}' #- '{metadata, orientation}'
                    ELSE i.properties END, '{}') AS properties
    FROM errand.link l LEFT JOIN errand.imported_link i ON i.link_id = l.id,
      jsonb_extract_path(i.properties, 'metadata', CASE i.source WHEN $3 THEN '' ELSE 'abs_' END || 'speed_limit') AS speed
    WHERE l.a_id IN (TABLE waypoint) AND l.b_id IN (TABLE waypoint) AND coalesce(l.lane_graph, $2) = $2
      AND NOT EXISTS (SELECT FROM errand.absent_link WHERE link_id = l.id)) )";

}  // namespace

void store_lanes(connection::Connection& db, const std::string& floor, const std::string& source,
                 const LaneNetwork& network) {
  std::vector<std::string> waypoints;
  waypoints.reserve(network.waypoints.size());
  for (const Waypoint& waypoint : network.waypoints) {
    waypoints.push_back(
        fmt::format(R"({{"name": {}, "numbered": {}, "x": {}, "y": {}, "spot": {}, "properties": {}}})",
                    json_string(waypoint.name), waypoint.numbered, waypoint.location.x, waypoint.location.y,
                    json_or_null(waypoint.spot), waypoint.properties));
  }
  std::vector<std::string> lanes;
  lanes.reserve(network.lanes.size());
  for (const Lane& lane : network.lanes) {
    lanes.push_back(fmt::format(
        R"({{"a": {}, "b": {}, "one_way": {}, "cost": {}, "speed_limit": {}, "orientation": {}, )"
        R"("lane_graph": {}, "properties": {}}})",
        json_string(network.waypoints[lane.from].name), json_string(network.waypoints[lane.to].name),
        lane.one_way, json_or_null(lane.cost), json_or_null(lane.speed_limit), json_or_null(lane.orientation),
        lane.graph, lane.properties));
  }
  db.query("SELECT errand.import_lanes($1, $2, $3, $4)",
           {floor, source, fmt::format("[{}]", fmt::join(waypoints, ",")),
            fmt::format("[{}]", fmt::join(lanes, ","))});
}

LaneNetwork stored_lanes(connection::Connection& db, int64_t floor_id, const std::string& source, int graph) {
  // The planner cannot tell how many waypoints a floor has, and its nested loops take quadratic time.
  db.execute("SET LOCAL enable_nestloop = off; SET LOCAL jit = off");
  const std::string lanes = kLanesOfGraph;
  LaneNetwork network;
  std::map<int64_t, size_t> index_of_place;
  for (const connection::Row row : db.query(lanes + R"(
      SELECT p.id, p.name, ST_X(ST_Centroid(p.footprint)) AS x, ST_Y(ST_Centroid(p.footprint)) AS y,
        coalesce(i.properties, '{}') AS properties
      FROM errand.place p LEFT JOIN errand.imported_waypoint i ON i.place_id = p.id
      WHERE p.id IN (SELECT unnest(ARRAY[a_id, b_id]) FROM lane)
         OR (p.parent_id, i.source) = ($1, $4) AND p.footprint IS NOT NULL
      ORDER BY p.id)",
                                            {floor_id, graph, kBuildingSource, source})) {
    index_of_place[row["id"].integer()] = network.waypoints.size();
    network.waypoints.push_back(
        {row["name"].text(), {row["x"].real(), row["y"].real()}, row["properties"].text()});
  }
  for (const connection::Row row :
       db.query(lanes + "SELECT * FROM lane ORDER BY id", {floor_id, graph, kBuildingSource})) {
    network.lanes.push_back(
        {index_of_place.at(row["a_id"].integer()), index_of_place.at(row["b_id"].integer()),
         row["one_way"].boolean(), row["cost"].optional_real(), graph, row["properties"].text(),
         row["speed_limit"].optional_real(), row["orientation"].optional_text().value_or("")});
  }
  return network;
}

}  // namespace errand::cli
