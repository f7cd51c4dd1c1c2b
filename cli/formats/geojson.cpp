#include "cli/formats/geojson.h"

#include <fmt/format.h>

#include <map>

#include "cli/io/console.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

std::string ring_wkt(const Node& ring) {
  Polyline corners;
  for (const Node& position : ring.items(3)) corners.push_back(read_position(position));
  if (corners.front() != corners.back()) corners.push_back(corners.front());
  if (corners.size() < 4) throw ring.error("a ring needs at least 3 corners");
  std::string wkt;
  for (const Point corner : corners)
    wkt += fmt::format("{}{} {}", wkt.empty() ? "" : ",", corner.x, corner.y);
  return wkt;
}

std::string parts_wkt(const Node& list, std::string (*part_wkt)(const Node&)) {
  std::string wkt;
  for (const Node& part : list.items(1)) wkt += fmt::format("{}({})", wkt.empty() ? "" : ",", part_wkt(part));
  return wkt;
}

std::string polygon_wkt(const Node& rings) {
  return parts_wkt(rings, ring_wkt);
}

const Node* property_of(const Node& feature, std::string_view key) {
  const Node* properties = feature.find("properties");
  return properties == nullptr ? nullptr : properties->find(key);
}

std::string text_property(const Node& feature, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    const Node* value = property_of(feature, key);
    if (value != nullptr && !value->name().empty()) return value->name();
  }
  return {};
}

void name_the_nameless(std::vector<RoomOutline>& rooms, const std::map<std::string, size_t>& taken) {
  size_t number = 0;
  size_t nameless = 0;
  for (RoomOutline& room : rooms) {
    nameless += room.name.empty() ? 1 : 0;
    while (room.name.empty()) {
      const std::string name = fmt::format("Room {}", ++number);
      if (!taken.contains(name)) room.name = name;
    }
  }
  if (nameless > 0) warn(fmt::format("numbered {} without a name property", counted(nameless, "room")));
}

}  // namespace

std::span<const Node> features_of(const Node& document) {
  if (document.kind() == Node::Kind::map) {
    if (const Node* features = document.find("features")) return features->items();
    if (document.find("geometry") != nullptr) return {&document, 1};
  }
  throw document.error("this is not a GeoJSON FeatureCollection");
}

std::string geometry_type(const Node& feature) {
  const Node* geometry = feature.find("geometry");
  return geometry == nullptr ? "" : ascii_lower(trim((*geometry)["type"].text()));
}

Point read_position(const Node& coordinates) {
  const std::span<const Node> parts = coordinates.items(2);
  return {parts[0].number(), parts[1].number()};
}

std::vector<RoomOutline> read_room_outlines(const Node& document) {
  const std::span<const Node> features = features_of(document);
  std::vector<RoomOutline> rooms;
  std::map<std::string, size_t> line_of_name;
  for (const Node& feature : features) {
    const std::string type = geometry_type(feature);
    if (type != "polygon" && type != "multipolygon") continue;
    const std::string name = text_property(feature, {"name", "room", "label"});
    const auto [first, is_new] = line_of_name.emplace(name, feature.line());
    if (!is_new && !name.empty()) {
      throw feature.error(fmt::format("the room {} is also on line {}", excerpt(name), first->second),
                          "Rename one, or join them in a MultiPolygon.");
    }
    const std::string kind = ascii_lower(text_property(feature, {"kind", "type"}));
    const Node& coordinates = feature["geometry"]["coordinates"];
    rooms.push_back({name, kind == "corridor" || kind == "hallway" ? "corridor" : "room",
                     type == "polygon"
                         ? fmt::format("POLYGON({})", polygon_wkt(coordinates))
                         : fmt::format("MULTIPOLYGON({})", parts_wkt(coordinates, polygon_wkt))});
  }
  if (rooms.empty()) throw document.error("no feature is a Polygon or MultiPolygon, so there are no rooms");
  if (rooms.size() < features.size()) {
    warn(fmt::format("left out {} without a polygon", counted(features.size() - rooms.size(), "feature")));
  }
  name_the_nameless(rooms, line_of_name);
  return rooms;
}

}  // namespace errand::cli
