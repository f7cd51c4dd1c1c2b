// Where things are: the climb from a shelf to its room, and the room at a point.

#include <algorithm>

#include "functions/world/names.h"
#include "functions/world/places.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

using world::Place;

// Where the hierarchy skips the room, as for a desk whose parent is the floor, geometry finds it.
void insert_room(std::vector<Place>& lineage, std::optional<Point> location) {
  const Place* floor = floor_in(lineage);
  if (floor == nullptr || std::ranges::any_of(lineage, world::is_room, &Place::kind)) return;
  const auto layout = floor_layout(floor->id);
  const Place* room =
      location ? layout->room_at(*location) : layout->room_of(*layout->find(lineage.front().id));
  if (room != nullptr) lineage.insert(lineage.begin() + (floor - lineage.data()), *room);
}

struct Holders {
  std::optional<std::string> robot;
  std::vector<Place> places;
};

Holders holders_of(const StoredObject& object) {
  static pg::Query carrier(
      "SELECT name, floor_id, location FROM errand.robot LEFT JOIN errand.robot_pose ON robot_id = id WHERE "
      "id = $1");
  Holders holders;
  if (object.place) {
    holders.places = lineage_of(*object.place);
    const Pose frame = frame_of(holders.places);
    insert_room(holders.places,
                object.location ? std::optional(frame.to_parent(*object.location)) : std::nullopt);
  }
  if (!object.robot) return holders;
  for (const pg::Row& row : carrier.read({*object.robot})) {
    holders.robot = row[0].text();
    if (!row[1].null()) holders.places = lineage_of(row[1].integer());
    insert_room(holders.places, row[2].point_or_none());
  }
  return holders;
}

}  // namespace

ERRAND_FUNCTION(errand_locate) {
  const Holders holders = holders_of(object_named(call[0].text()));
  int depth = 0;
  if (holders.robot) call.add_row({depth++, *holders.robot, "robot"});
  for (const Place& place : holders.places) call.add_row({depth++, place.name, world::name_of(place.kind)});
}

ERRAND_FUNCTION(errand_room_of) {
  const Holders holders = holders_of(object_named(call[0].text()));
  const auto room = std::ranges::find_if(holders.places, world::is_room, &Place::kind);
  if (room != holders.places.end()) call.result(room->name);
}

ERRAND_FUNCTION(errand_place_at) {
  const auto layout = floor_layout(floor_named(call[0].text()));
  if (const Place* room = layout->room_at(call[1].point())) call.result(room->name);
}

ERRAND_FUNCTION(errand_room_at) {
  const auto layout = floor_layout(call[0].integer());
  if (const Place* room = layout->room_at(call[1].point())) call.result(room->id);
}

ERRAND_FUNCTION(errand_floor_of) {
  const std::vector<Place> lineage = lineage_of(call[0].integer());
  if (const Place* floor = floor_in(lineage)) call.result(floor->id);
}

ERRAND_FUNCTION(errand_place_pose) {
  const Pose frame = frame_of(lineage_of(call[0].integer()));
  call.add_row({frame.x, frame.y, frame.yaw});
}

}  // namespace errand::functions
