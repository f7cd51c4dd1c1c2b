#include "cli/formats/rmf/building.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "cli/formats/geojson.h"
#include "cli/io/console.h"
#include "cli/io/words.h"

namespace errand::cli::rmf {
namespace {

constexpr size_t kEdgeParameters = 2;
constexpr size_t kVertexName = 3;
constexpr size_t kVertexParameters = 4;

std::string vertex_name(const Node& vertex) {
  return vertex.items().size() > kVertexName ? vertex.items()[kVertexName].name() : "";
}

// Nav2 calls such values metadata, and under that key they survive `export graph`.
std::string metadata_json(const Node& entry, size_t position) {
  std::vector<std::string> members;
  if (entry.items().size() <= position) return "{}";
  for (const Node& parameter : entry.items()[position].items()) {
    const Node* value = parameter_of(entry, position, parameter.key());
    if (value == nullptr || value->text().empty()) continue;
    std::string json = json_string(value->text());
    if (value->kind() == Node::Kind::word) {
      if (const std::optional<double> number = parse_number(value->text())) json = fmt::to_string(*number);
      if (value->text() == "true" || value->text() == "false") json = value->text();
    }
    members.push_back(fmt::format("{}: {}", json_string(parameter.key()), json));
  }
  return fmt::format(R"({{"metadata": {{{}}}}})", fmt::join(members, ", "));
}

// A charger is a place to park too.
std::string spot_kind(const Node& vertex) {
  const auto is = [&](std::string_view key) {
    const Node* value = parameter_of(vertex, kVertexParameters, key);
    return value != nullptr && value->boolean();
  };
  if (is("is_charger")) return "charger";
  return is("is_parking_spot") ? "parking" : "";
}

std::string lane_orientation(const Node& lane) {
  const Node* orientation = parameter_of(lane, kEdgeParameters, "orientation");
  std::string way = orientation == nullptr ? "" : ascii_lower(orientation->name());
  if (way.empty() || way == "forward" || way == "backward") return way;
  warn(fmt::format("left out the orientation {} of the lane on line {}, which is not forward or backward",
                   excerpt(way), lane.line()));
  return "";
}

class LevelReader {
 public:
  LevelReader(const Node& yaml, const Placement& placement) : yaml_(yaml), placement_(placement) {}

  Level read() {
    level_.name = yaml_.key();
    if (const Node* elevation = yaml_.find("elevation")) level_.elevation = elevation->number();
    level_.floors = polygons("floors");
    level_.holes = polygons("holes");
    for (const Node& wall : yaml_.items_of("walls")) level_.walls.push_back(segment(wall));
    for (const Node& door : yaml_.items_of("doors")) read_door(door);
    for (const Node& vertex : yaml_.items_of("vertices")) {
      if (!vertex_name(vertex).empty()) waypoint_for(vertex);
    }
    for (const Node& lane : yaml_.items_of("lanes")) read_lane(lane);
    return std::move(level_);
  }

 private:
  Point point(const Node& index) const { return placement_.apply(read_position(vertex_at(yaml_, index))); }
  Segment segment(const Node& edge) const { return {point(edge.items(2)[0]), point(edge.items(2)[1])}; }

  std::vector<Polyline> polygons(std::string_view key) const {
    std::vector<Polyline> rings;
    for (const Node& polygon : yaml_.items_of(key)) {
      Polyline ring;
      for (const Node& index : polygon.items_of("vertices")) ring.push_back(point(index));
      if (ring.size() < 3) continue;
      ring.push_back(ring.front());
      rings.push_back(std::move(ring));
    }
    return rings;
  }

  void read_door(const Node& door) {
    const Node* name = parameter_of(door, kEdgeParameters, "name");
    const Segment span = segment(door);
    if (span.from == span.to) {
      warn(fmt::format("{}: left out the door on line {}, which has no width", level_.name, door.line()));
    } else if (name == nullptr || name->name().empty()) {
      level_.doors.push_back({fmt::format("{} door {}", level_.name, level_.doors.size() + 1), span});
    } else {
      level_.doors.push_back({name->name(), span});
    }
  }

  size_t waypoint_for(const Node& vertex) {
    std::vector<Waypoint>& waypoints = level_.network.waypoints;
    const auto [entry, is_new] = waypoint_of_vertex_.emplace(&vertex, waypoints.size());
    if (is_new) {
      std::string name = vertex_name(vertex);
      if (name.empty())
        name = fmt::format("{} vertex {}", level_.name, &vertex - yaml_.items_of("vertices").data());
      waypoints.push_back({name, placement_.apply(read_position(vertex)),
                           metadata_json(vertex, kVertexParameters), vertex_name(vertex).empty(),
                           spot_kind(vertex)});
    }
    return entry->second;
  }

  void read_lane(const Node& lane) {
    const size_t from = waypoint_for(vertex_at(yaml_, lane.items(2)[0]));
    const size_t to = waypoint_for(vertex_at(yaml_, lane.items(2)[1]));
    if (from == to) {
      warn(fmt::format("{}: left out the lane on line {}, which ends where it starts", level_.name,
                       lane.line()));
      return;
    }
    const Node* both_ways = parameter_of(lane, kEdgeParameters, "bidirectional");
    const Node* graph = parameter_of(lane, kEdgeParameters, "graph_idx");
    if (graph != nullptr && !std::in_range<int>(graph->integer()))
      throw graph->error("graph_idx is too large");
    level_.network.lanes.push_back(
        {from, to, both_ways == nullptr || !both_ways->boolean(), std::nullopt,
         graph == nullptr ? 0 : static_cast<int>(graph->integer()), metadata_json(lane, kEdgeParameters),
         read_speed_limit(parameter_of(lane, kEdgeParameters, "speed_limit")), lane_orientation(lane)});
  }

  const Node& yaml_;
  const Placement& placement_;
  Level level_;
  std::map<const Node*, size_t> waypoint_of_vertex_;
};

// The level that `key` names, or nullptr if it names none.
const Level* level_named_by(const Node& lift, std::string_view key, const std::vector<Level>& levels) {
  const Node* name = lift.find(key);
  if (name == nullptr || name->text().empty()) return nullptr;
  const auto found = std::ranges::find(levels, name->text(), &Level::name);
  if (found == levels.end()) throw name->error(fmt::format("{} is not a level", excerpt(name->text())));
  return &*found;
}

double positive_length(const Node& length) {
  if (length.number() <= 0) throw length.error(fmt::format("{} must be above 0", length.key()));
  return length.number();
}

// One is made if the cabin has none.
std::vector<size_t> cabin_waypoints(const Lift& lift, Level& level) {
  constexpr double kShaftGap = 0.05;  // Metres around the cabin, which Open-RMF counts as in the lift.
  std::vector<Waypoint>& waypoints = level.network.waypoints;
  std::vector<size_t> inside;
  for (size_t index = 0; index < waypoints.size(); ++index) {
    const Point local = lift.pose.to_local(waypoints[index].location);
    if (std::abs(local.x) <= lift.half_size.x + kShaftGap &&
        std::abs(local.y) <= lift.half_size.y + kShaftGap) {
      inside.push_back(index);
    }
  }
  if (inside.empty()) {
    inside.push_back(waypoints.size());
    waypoints.push_back(
        {fmt::format("{} cabin on {}", lift.name, level.name), lift.pose.position(), "{}", true});
  }
  std::ranges::stable_sort(
      inside, {}, [&](size_t index) { return distance(waypoints[index].location, lift.pose.position()); });
  return inside;
}

LiftStop read_stop(const Node& door_names, const Node& yaml, const Lift& lift, Level& level) {
  LiftStop stop{{}, cabin_waypoints(lift, level)};
  const bool is_list = door_names.kind() == Node::Kind::list;
  for (const Node& name : is_list ? door_names.items() : std::span(&door_names, 1)) {
    const Node& door = yaml["doors"][name.text()];
    stop.doors.push_back({{door["x"].number(), door["y"].number()}, positive_length(door["width"])});
  }
  return stop;
}

Lift read_lift(const Node& yaml, const Placement& placement, std::vector<Level>& levels) {
  Lift lift;
  lift.name = yaml.key();
  const Point centre = placement.apply({yaml["x"].number(), yaml["y"].number()});
  // Open-RMF moves a lift with the level that it is drawn on, but does not turn it.
  lift.pose = {centre.x, centre.y, yaml["yaw"].number()};
  lift.half_size = Point{positive_length(yaml["width"]), positive_length(yaml["depth"])} * 0.5;
  if (const Level* lowest = level_named_by(yaml, "lowest_floor", levels)) lift.lowest = lowest->elevation;
  if (const Level* highest = level_named_by(yaml, "highest_floor", levels)) lift.highest = highest->elevation;
  for (const Node& doors : yaml.items_of("level_doors")) {
    const auto level = std::ranges::find(levels, doors.key(), &Level::name);
    if (level == levels.end()) {
      warn(fmt::format("{} has doors on {}, which is not a level", lift.name, excerpt(doors.key())));
    } else if (doors.kind() == Node::Kind::list ? !doors.items().empty() : !doors.text().empty()) {
      lift.stops[level->name] = read_stop(doors, yaml, lift, *level);
    }
  }
  return lift;
}

// A name that is on several levels stays, since 'L2/name' tells them apart.
void settle_names(Building& building) {
  std::map<std::string, std::vector<std::string>> levels_of_name;
  for (Level& level : building.levels) {
    std::vector<std::string*> waypoints;
    for (Waypoint& waypoint : level.network.waypoints) waypoints.push_back(&waypoint.name);
    make_names_unique(waypoints, level.name + " vertex");
    for (const std::string* name : waypoints) levels_of_name[*name].push_back(level.name);
    std::vector<std::string*> doors;
    for (Door& door : level.doors) doors.push_back(&door.name);
    make_names_unique(doors, level.name + " door");
  }
  for (const auto& [name, levels] : levels_of_name) {
    if (levels.size() < 2) continue;
    note(fmt::format("the vertex name {} is on {}; write it with its level, as in '{}/{}'", excerpt(name),
                     fmt::join(levels, " and "), levels.front(), name));
  }
}

}  // namespace

const Node* parameter_in(const Node* parameters, std::string_view key) {
  if (parameters == nullptr || parameters->kind() != Node::Kind::map) return nullptr;
  const Node* typed = parameters->find(key);
  return typed == nullptr || typed->kind() != Node::Kind::list ? typed : &typed->items(2)[1];
}

const Node* parameter_of(const Node& entry, size_t position, std::string_view key) {
  return entry.items().size() > position ? parameter_in(&entry.items()[position], key) : nullptr;
}

Building read_building(const Node& yaml, std::optional<double> scale, const Projection& project) {
  const Node* levels = yaml.kind() == Node::Kind::map ? yaml.find("levels") : nullptr;
  if (levels == nullptr || levels->kind() != Node::Kind::map || levels->items().empty()) {
    throw yaml.error("this is not an Open-RMF building: it has no levels");
  }
  Building building;
  for (const char* key : {"name", "building_name"}) {
    if (const Node* name = yaml.find(key)) building.name = name->name();
  }
  const std::map<std::string, Placement> placements = align_levels(yaml, scale, project);
  std::set<std::string> seen;
  for (const Node& level : levels->items()) {
    if (!seen.insert(level.key()).second)
      throw level.error(fmt::format("a second level {}", excerpt(level.key())));
    building.levels.push_back(LevelReader(level, placements.at(level.key())).read());
  }
  for (const Node& entry : yaml.items_of("lifts")) {
    const Level* drawn_on = level_named_by(entry, "reference_floor_name", building.levels);
    const std::string& level = drawn_on == nullptr ? reference_level(yaml).key() : drawn_on->name;
    Lift lift = read_lift(entry, placements.at(level), building.levels);
    if (lift.stops.empty()) {
      warn(fmt::format("left out {}, which has a door on no level", lift.name));
    } else {
      building.lifts.push_back(std::move(lift));
    }
  }
  settle_names(building);
  return building;
}

}  // namespace errand::cli::rmf
