#include "drivers/simulator/rules.h"

#include <algorithm>
#include <map>

#include "lib/base/wkb.h"

namespace errand::simulator {
namespace {

// Both queries take the robot as $1 and the floor as $2.
constexpr const char* kBarsOfRobot = R"(
    WITH me AS (SELECT * FROM errand.robot WHERE id = $1),
    barred AS (SELECT b.* FROM errand.bar b JOIN me ON b.robot_id = me.id OR b.robot_class = me.class) )";

constexpr const char* kPlacesAround = R"(
    SELECT id, name, kind, parent_id, floor_id IS NOT NULL AS here, footprint::bytea,
           closed OR EXISTS (SELECT FROM barred WHERE place_id = p.id) AS shut
    FROM errand.place_shapes p WHERE kind <> 'furniture' AND coalesce(floor_id = $2, true))";

constexpr const char* kLinksOfFloor = R"(,
    here AS MATERIALIZED (SELECT id FROM errand.place_shapes WHERE floor_id = $2 AND kind <> 'furniture')
    SELECT l.name, a_id, b_id, one_way, width, coalesce(span, location)::bytea AS shape,
           closed OR EXISTS (SELECT FROM barred WHERE link_id = l.id) AS shut,
           CASE WHEN me.lane_graph IS NULL THEN NOT EXISTS (SELECT FROM errand.grid WHERE floor_id = $2)
                ELSE coalesce(l.lane_graph = me.lane_graph, true) END AS keeps_to_it
    FROM errand.link l, me WHERE a_id IN (SELECT id FROM here) OR b_id IN (SELECT id FROM here))";

struct StoredPlace {
  std::string name;
  std::string kind;
  int64_t parent = 0;
  bool here = false;
  bool shut = false;
  Shape footprint;
};
using StoredPlaces = std::map<int64_t, StoredPlace>;

Shape shape_or_nothing(const connection::Field& field) {
  return field.is_null() ? Shape() : shape_from_wkb(field.bytes());
}

Room room_from(const StoredPlaces& places, int64_t id) {
  Room room;
  room.id = id;
  if (places.at(id).footprint.filled && places.at(id).kind != "floor")
    room.footprint = places.at(id).footprint;
  room.box = bounds(room.footprint);
  for (auto at = places.find(id); at != places.end() && room.lineage.size() < places.size();
       at = places.find(at->second.parent)) {
    room.lineage.push_back(at->first);
    if (!at->second.shut) continue;
    room.shut_by = at->first;
    room.shut_name = at->second.name;
  }
  return room;
}

void add_link(const connection::Row& row, StoredPlaces& places, Rules& rules) {
  Link link;
  link.a = row["a_id"].integer();
  link.b = row["b_id"].integer();
  if (!places.contains(link.a) || !places.contains(link.b)) return;
  StoredPlace& a = places[link.a];
  StoredPlace& b = places[link.b];
  link.name = row["name"].optional_text().value_or(a.name + " - " + b.name);
  link.shut = row["shut"].boolean();
  link.to_b = !link.shut;
  link.to_a = !link.shut && !row["one_way"].boolean();
  if (a.kind == "lift" || b.kind == "lift") {
    const int64_t lift = a.kind == "lift" ? link.a : link.b;
    places[lift].here = true;
    if (!(lift == link.a ? link.to_a : link.to_b) || room_from(places, lift).shut_by != 0)
      rules.shut_lifts.push_back(lift);
  } else if (a.kind != "waypoint" && b.kind != "waypoint") {
    link.shape = shape_or_nothing(row["shape"]);
    link.width = row["width"].optional_real();
    rules.doors.push_back(std::move(link));
  } else if (a.kind == b.kind && row["keeps_to_it"].boolean() && !a.footprint.empty() &&
             !b.footprint.empty()) {
    link.shape = {{{inner_point(a.footprint), inner_point(b.footprint)}}};
    link.to_a &= !a.shut;
    link.to_b &= !b.shut;
    rules.lanes.push_back(std::move(link));
  }
}

}  // namespace

Rules read_rules(connection::Connection& db, int64_t robot_id, int64_t floor_id) {
  StoredPlaces places;
  for (const connection::Row row :
       db.query(std::string(kBarsOfRobot) + kPlacesAround, {robot_id, floor_id})) {
    places[row["id"].integer()] = {
        row["name"].text(),    row["kind"].text(),    row["parent_id"].optional_integer().value_or(0),
        row["here"].boolean(), row["shut"].boolean(), shape_or_nothing(row["footprint"])};
  }
  Rules rules;
  if (!places.contains(floor_id)) return rules;
  for (const connection::Row row : db.query(std::string(kBarsOfRobot) + kLinksOfFloor, {robot_id, floor_id}))
    add_link(row, places, rules);
  for (const connection::Row row : db.query(
           "SELECT area::bytea FROM errand.zone WHERE floor_id = $1 AND kind = 'keep_out'", {floor_id})) {
    rules.keep_out.push_back(shape_from_wkb(row[0].bytes()));
  }

  std::multimap<double, int64_t> by_size;
  for (const auto& [id, place] : places) {
    const bool is_room = place.kind == "room" || place.kind == "corridor";
    if (place.here && (is_room || (place.kind == "lift" && place.footprint.filled)))
      by_size.emplace(place.footprint.filled ? area(place.footprint) : HUGE_VAL, id);
  }
  for (const auto& [size, id] : by_size) rules.rooms.push_back(room_from(places, id));
  rules.rooms.push_back(room_from(places, floor_id));
  return rules;
}

}  // namespace errand::simulator
