#include "cli/world/lane_store.h"

#include <fmt/format.h>

#include <map>

#include "cli/io/document.h"

namespace errand::cli {

void store_lanes(connection::Connection& db, int64_t floor_id, const std::string& source,
                 const LaneNetwork& network) {
  std::vector<std::string> waypoints;
  waypoints.reserve(network.waypoints.size());
  for (const Waypoint& waypoint : network.waypoints) {
    waypoints.push_back(fmt::format(R"({{"name": {}, "x": {}, "y": {}, "properties": {}}})",
                                    json_string(waypoint.name), waypoint.location.x, waypoint.location.y,
                                    waypoint.properties));
  }
  std::vector<std::string> lanes;
  lanes.reserve(network.lanes.size());
  for (const Lane& lane : network.lanes) {
    lanes.push_back(fmt::format(
        R"({{"a": {}, "b": {}, "one_way": {}, "cost": {}, "lane_graph": {}, "properties": {}}})",
        json_string(network.waypoints[lane.from].name), json_string(network.waypoints[lane.to].name),
        lane.one_way, lane.cost ? fmt::to_string(*lane.cost) : "null", lane.graph, lane.properties));
  }
  db.query("SELECT errand._import_network($1, $2, $3, $4)",
           {floor_id, source, fmt::format("[{}]", fmt::join(waypoints, ",")),
            fmt::format("[{}]", fmt::join(lanes, ","))});
}

LaneNetwork stored_lanes(connection::Connection& db, int64_t floor_id, const std::string& source, int graph) {
  LaneNetwork network;
  std::map<int64_t, size_t> index_of_place;
  for (const connection::Row row :
       db.query("SELECT * FROM errand._exported_waypoints($1, $2, $3)", {floor_id, source, graph})) {
    index_of_place[row["id"].integer()] = network.waypoints.size();
    network.waypoints.push_back(
        {row["name"].text(), {row["x"].real(), row["y"].real()}, row["properties"].text()});
  }
  for (const connection::Row row :
       db.query("SELECT * FROM errand._exported_lanes($1, $2)", {floor_id, graph})) {
    network.lanes.push_back({index_of_place.at(row["a_id"].integer()),
                             index_of_place.at(row["b_id"].integer()), row["one_way"].boolean(),
                             row["cost"].optional_real(), graph, row["properties"].text()});
  }
  return network;
}

}  // namespace errand::cli
