// The rooms and doors that a floor's map shows. The SQL functions that call these store them.

#include <fmt/core.h>

#include <set>
#include <unordered_map>

#include "functions/grid/stored_grid.h"
#include "functions/rooms/room_finder_loader.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/base/error.h"
#include "lib/rooms/door_match.h"
#include "lib/rooms/footprints.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

grid::OccupancyGrid map_for_rooms(world::Id floor) {
  const std::optional<grid::Terrain> terrain = stored_terrain(floor);
  if (!terrain) {
    throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no map to find rooms in", path_of(floor)),
                "Load its grid first.");
  }
  return terrain->occupancy();
}

std::set<world::Id> id_set(const pg::Field& array) {
  const std::vector<int64_t> ids = array.integers();
  return {ids.begin(), ids.end()};
}

std::optional<Wkb> outline_wkb(const rooms::Outline& outline) {
  if (outline.empty()) return std::nullopt;
  return outline.size() == 1 ? polygon_wkb(outline.front()) : multipolygon_wkb(outline);
}

}  // namespace

ERRAND_FUNCTION(errand_survey_rooms) {
  const world::Id floor = call[0].integer();
  const grid::OccupancyGrid map = map_for_rooms(floor);
  const std::set<world::Id> drawn = id_set(call[1]);
  const std::set<world::Id> needed = id_set(call[2]);
  const auto layout = floor_layout(floor);
  const std::vector<const world::Place*> places = layout->rooms_smallest_first();
  std::vector<rooms::KnownRoom> known;
  known.reserve(places.size());
  for (const world::Place* room : places) {
    known.push_back({room->footprint, drawn.contains(room->id), needed.contains(room->id)});
  }
  for (const rooms::SurveyedRoom& room : room_finder().survey(map, known)) {
    const auto id = room.known ? std::optional(places[*room.known]->id) : std::nullopt;
    call.add_row({id, room.corridor ? "corridor" : "room", outline_wkb(room.outline), room.extends});
  }
}

ERRAND_FUNCTION(errand_survey_doors) {
  const world::Id floor = call[0].integer();
  const grid::OccupancyGrid map = map_for_rooms(floor);
  const auto layout = floor_layout(floor);
  std::vector<const world::Place*> places = layout->rooms_smallest_first();
  std::vector<Shape> footprints;
  footprints.reserve(places.size());
  for (const world::Place* room : places) footprints.push_back(room->footprint);
  if (layout->rest_of_floor() != nullptr) places.push_back(layout->rest_of_floor());

  rooms::RoomMap labelled = rooms::paint_footprints(map, footprints);
  rooms::bridge_gaps(labelled);
  std::vector<rooms::Door> doors = room_finder().find_doors(labelled);
  std::erase_if(doors, [&](const rooms::Door& door) { return door.b > std::ssize(places); });

  std::unordered_map<world::Id, rooms::Label> labels;
  for (rooms::Label label = 1; label <= std::ssize(places); ++label) labels[places[label - 1]->id] = label;
  std::vector<rooms::KnownDoor> known;
  std::vector<world::Id> links;
  for (const world::Link& link : layout->links()) {
    if (!labels.contains(link.a) || !labels.contains(link.b)) continue;
    known.push_back({labels[link.a], labels[link.b], link.location});
    links.push_back(link.id);
  }
  const auto matches = rooms::match_doors(doors, known);
  for (size_t i = 0; i < doors.size(); ++i) {
    const rooms::Door& door = doors[i];
    const std::optional<size_t> match = matches[i];
    call.add_row({match ? std::optional(links[*match]) : std::nullopt, places[door.a - 1]->id,
                  places[door.b - 1]->id, point_wkb(door.location), line_wkb(door.span), door.width});
  }
}

}  // namespace errand::functions
