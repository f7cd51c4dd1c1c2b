#include "cli/formats/route_graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "cli/formats/geojson.h"
#include "cli/io/console.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

std::string name_for_id(int64_t id, int graph) {
  return graph == 0 ? fmt::format("node {}", id) : fmt::format("node {}.{}", graph, id);
}

const Node* metadata_value(const Node& properties, std::string_view key) {
  const Node* metadata = properties.find("metadata");
  return metadata != nullptr && metadata->kind() == Node::Kind::map ? metadata->find(key) : nullptr;
}

Waypoint read_node(const Node& feature, int graph, std::string_view map_frame) {
  const Node& properties = feature["properties"];
  const Node* name = properties.find("name");
  if (name == nullptr) name = metadata_value(properties, "name");
  const bool numbered = name == nullptr || name->name().empty();
  Waypoint node{numbered ? name_for_id(properties["id"].integer(), graph) : name->name(),
                read_position(feature["geometry"]["coordinates"]), to_json(properties), numbered};
  // Nav2 moves such a node through tf, of which the file says nothing. ROS 1 wrote frames with a slash.
  const Node* frame = properties.find("frame");
  if (frame != nullptr && !frame->name().empty() && frame->name() != map_frame &&
      frame->name() != fmt::format("/{}", map_frame)) {
    throw frame->error(fmt::format("{} is in the frame {}, not in {}", excerpt(node.name),
                                   excerpt(frame->name()), excerpt(map_frame)),
                       "Give its position in the map's frame, or name that frame with --frame.");
  }
  return node;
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

// JSON values by key. An empty one removes its key.
using JsonMembers = std::map<std::string, std::string>;

// `current` takes the place of stored values. Empty if no member is left.
std::string object_json(JsonMembers current, std::span<const Node> stored) {
  for (const Node& property : stored) current.emplace(property.key(), to_json(property));
  std::vector<std::string> members;
  for (const auto& [key, value] : current) {
    if (!value.empty()) members.push_back(fmt::format("{}: {}", json_string(key), value));
  }
  return members.empty() ? "" : fmt::format("{{{}}}", fmt::join(members, ", "));
}

std::string feature_json(JsonMembers current, const Node& stored, const std::string& geometry) {
  return fmt::format(R"({{"type": "Feature", "properties": {}, "geometry": {{{}}}}})",
                     object_json(std::move(current), stored.items()), geometry);
}

// Nav2 reads a number without a point as an integer, and then fails to find a float under that key.
std::string float_json(double value) {
  const std::string text = fmt::to_string(value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

// Nav2's speed_limit is a percentage that it divides by, and abs_speed_limit is in m/s.
std::string edge_metadata_json(const Lane& lane, const Node& stored) {
  const Node* metadata = stored.find("metadata");
  if (metadata != nullptr && metadata->kind() != Node::Kind::map) metadata = nullptr;
  JsonMembers current{{"abs_speed_limit", lane.speed_limit ? float_json(*lane.speed_limit) : ""}};
  if (!lane.orientation.empty()) current["orientation"] = json_string(lane.orientation);
  if (const Node* percentage = metadata_value(stored, "speed_limit")) {
    const double value =
        percentage->kind() == Node::Kind::word ? parse_number(percentage->text()).value_or(0) : 0;
    current["speed_limit"] = value > 0 ? float_json(value) : "";
  }
  return object_json(current, metadata == nullptr ? std::span<const Node>() : metadata->items());
}

std::string edge_json(const Lane& lane, int64_t id, const Node& stored, const LaneNetwork& network,
                      const std::vector<int64_t>& node_ids) {
  JsonMembers current{{"id", std::to_string(id)},
                      {"metadata", edge_metadata_json(lane, stored)},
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

LaneNetwork read_route_graph(const Node& document, int graph, const std::string& map_frame) {
  LaneNetwork network;
  std::map<int64_t, size_t> index_of_id;
  for (const Node& feature : features_of(document)) {
    if (geometry_type(feature) != "point") continue;
    const Node& properties = feature["properties"];
    if (!index_of_id.emplace(read_graph_id(properties["id"]), network.waypoints.size()).second) {
      throw properties["id"].error(fmt::format("two nodes have the id {}", properties["id"].text()));
    }
    network.waypoints.push_back(read_node(feature, graph, map_frame));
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
                    to_json(properties),
                    read_speed_limit(metadata_value(properties, "abs_speed_limit"))};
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
    JsonMembers current{{"id", std::to_string(node_ids.back())}};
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
    if (!lane.orientation.empty()) lane.orientation = lane.orientation == "forward" ? "backward" : "forward";
    features.push_back(edge_json(lane, ids.deal(stored, dealt), stored, network, node_ids));
  }
  return fmt::format("{{\"type\": \"FeatureCollection\", \"name\": {}, \"features\": [\n{}\n]}}\n",
                     json_string(name), fmt::join(features, ",\n"));
}

}  // namespace errand::cli
