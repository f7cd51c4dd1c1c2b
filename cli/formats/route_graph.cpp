#include "cli/formats/route_graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "cli/formats/geojson.h"
#include "cli/io/console.h"

namespace errand::cli {
namespace {

std::string name_for_id(int64_t id, int graph) {
  return graph == 0 ? fmt::format("node {}", id) : fmt::format("node {}.{}", graph, id);
}

std::string node_name(const Node& properties, int graph) {
  const Node* name = properties.find("name");
  const Node* metadata = properties.find("metadata");
  if (name == nullptr && metadata != nullptr && metadata->kind() == Node::Kind::map)
    name = metadata->find("name");
  if (name == nullptr || name->name().empty()) return name_for_id(properties["id"].integer(), graph);
  return name->name();
}

// Nav2 uses a stated cost only where the edge may not be scored afresh.
std::optional<double> fixed_cost(const Node& properties) {
  const Node* overridable = properties.find("overridable");
  if (overridable == nullptr || overridable->boolean()) return std::nullopt;
  const double cost = properties["cost"].number();
  if (cost < 0) throw properties["cost"].error("cost must not be negative");
  return cost;
}

Node stored_properties(const std::string& json) {
  return parse_json(json, "stored properties");
}

// Hands out each id that was read to its first owner, and ids above them all to the rest.
class IdDealer {
 public:
  explicit IdDealer(const LaneNetwork& network) {
    for (const Waypoint& waypoint : network.waypoints) reserve(stored_properties(waypoint.properties));
    for (const Lane& lane : network.lanes) reserve(stored_properties(lane.properties));
  }

  int64_t deal(const Node& properties, std::set<int64_t>& dealt) {
    const Node* own = properties.find("id");
    return own != nullptr && dealt.insert(own->integer()).second ? own->integer() : unused_++;
  }

 private:
  void reserve(const Node& properties) {
    if (const Node* id = properties.find("id")) unused_ = std::max(unused_, id->integer() + 1);
  }

  int64_t unused_ = 0;
};

// `current` holds JSON values, which take the place of stored ones. An empty one removes its key.
std::string feature_json(std::map<std::string, std::string> current, const Node& stored,
                         const std::string& geometry) {
  for (const Node& property : stored.items()) current.emplace(property.key(), to_json(property));
  std::vector<std::string> members;
  for (const auto& [key, value] : current) {
    if (!value.empty()) members.push_back(fmt::format("{}: {}", json_string(key), value));
  }
  return fmt::format(R"({{"type": "Feature", "properties": {{{}}}, "geometry": {{{}}}}})",
                     fmt::join(members, ", "), geometry);
}

std::string edge_json(const Lane& lane, int64_t id, const Node& stored, const LaneNetwork& network,
                      const std::vector<int64_t>& node_ids) {
  std::map<std::string, std::string> current{{"id", std::to_string(id)},
                                             {"startid", std::to_string(node_ids[lane.from])},
                                             {"endid", std::to_string(node_ids[lane.to])}};
  if (lane.cost) {
    current.insert({{"cost", fmt::to_string(*lane.cost)}, {"overridable", "false"}});
  } else if (fixed_cost(stored)) {
    current.insert({{"cost", ""}, {"overridable", ""}});
  }
  const Point from = network.waypoints[lane.from].location;
  const Point to = network.waypoints[lane.to].location;
  return feature_json(current, stored,
                      fmt::format(R"("type": "LineString", "coordinates": [[{}, {}], [{}, {}]])", from.x,
                                  from.y, to.x, to.y));
}

// Nav2 keeps ids in 32 bits without a sign.
int64_t read_graph_id(const Node& id) {
  if (id.integer() < 0 || id.integer() > UINT32_MAX) throw id.error("an id is from 0 to 4294967295");
  return id.integer();
}

}  // namespace

LaneNetwork read_route_graph(const Node& document, int graph) {
  LaneNetwork network;
  std::map<int64_t, size_t> index_of_id;
  for (const Node& feature : features_of(document)) {
    if (geometry_type(feature) != "point") continue;
    const Node& properties = feature["properties"];
    if (!index_of_id.emplace(read_graph_id(properties["id"]), network.waypoints.size()).second) {
      throw properties["id"].error(fmt::format("two nodes have the id {}", properties["id"].text()));
    }
    network.waypoints.push_back({node_name(properties, graph),
                                 read_position(feature["geometry"]["coordinates"]), to_json(properties)});
  }
  if (network.waypoints.empty()) throw document.error("no feature is a Point, so the graph has no nodes");

  const auto node_index = [&](const Node& id) {
    const auto found = index_of_id.find(id.integer());
    if (found == index_of_id.end()) throw id.error(fmt::format("{} {} is no node's id", id.key(), id.text()));
    return found->second;
  };
  for (const Node& feature : features_of(document)) {
    const std::string type = geometry_type(feature);
    if (type != "linestring" && type != "multilinestring") continue;
    const Node& properties = feature["properties"];
    const int64_t id = read_graph_id(properties["id"]);
    const Lane lane{node_index(properties["startid"]),
                    node_index(properties["endid"]),
                    true,
                    fixed_cost(properties),
                    graph,
                    to_json(properties)};
    if (lane.from == lane.to) {
      warn(fmt::format("left out edge {}, which ends where it starts", id));
    } else {
      network.lanes.push_back(lane);
    }
  }
  std::vector<std::string*> names;
  for (Waypoint& waypoint : network.waypoints) names.push_back(&waypoint.name);
  make_names_unique(names, "node");
  return network;
}

std::string route_graph_json(const LaneNetwork& network, const std::string& name, int graph) {
  IdDealer ids(network);
  std::vector<std::string> features;
  std::vector<int64_t> node_ids;
  std::set<int64_t> dealt;
  for (const Waypoint& waypoint : network.waypoints) {
    const Node stored = stored_properties(waypoint.properties);
    node_ids.push_back(ids.deal(stored, dealt));
    std::map<std::string, std::string> current{{"id", std::to_string(node_ids.back())}};
    if (waypoint.name != name_for_id(node_ids.back(), graph)) current["name"] = json_string(waypoint.name);
    features.push_back(feature_json(current, stored,
                                    fmt::format(R"("type": "Point", "coordinates": [{}, {}])",
                                                waypoint.location.x, waypoint.location.y)));
  }
  dealt.clear();
  for (Lane lane : network.lanes) {
    const Node stored = stored_properties(lane.properties);
    features.push_back(edge_json(lane, ids.deal(stored, dealt), stored, network, node_ids));
    if (lane.one_way) continue;
    std::swap(lane.from, lane.to);
    features.push_back(edge_json(lane, ids.deal(stored, dealt), stored, network, node_ids));
  }
  return fmt::format("{{\"type\": \"FeatureCollection\", \"name\": {}, \"features\": [\n{}\n]}}\n",
                     json_string(name), fmt::join(features, ",\n"));
}

}  // namespace errand::cli
