#include "lib/search/sites.h"

#include <algorithm>
#include <map>

#include "lib/base/cancel.h"

namespace errand::search {
namespace {

using world::Kind;
using world::Place;

// Without walls to go by, the floor is searched this far around the clues.
constexpr double kAroundClues = 25;
// Of the rooms without a clue, which on a large floor are more than a robot could sweep.
constexpr size_t kMostGuesses = 60;
constexpr double kMostGuessedArea = 5000;

bool is_thing(const Place& place) {
  return place.kind == Kind::furniture || place.kind == Kind::waypoint;
}

const Place& room_around(const world::FloorLayout& layout, const Place& place) {
  const Place* room = is_thing(place) ? layout.room_of(place) : &place;
  return room != nullptr ? *room : layout.floor();
}

// A drawer without a footprint is wherever its desk is.
Shape shape_of(const world::FloorLayout& layout, const Place& thing) {
  const Place* holder = &thing;
  while (is_thing(*holder) && holder->footprint.empty()) holder = layout.parent_of(*holder);
  return is_thing(*holder) ? holder->footprint : Shape{};
}

// On whole metres, so that patches stay where they are from one search to the next.
Shape area_around(const Box& clues, const Box& extent) {
  Box box = clues.empty() ? extent : clues.grown(kAroundClues);
  box = {{std::floor(box.low.x), std::floor(box.low.y)}, {std::ceil(box.high.x), std::ceil(box.high.y)}};
  const Point low{std::max(box.low.x, std::floor(extent.low.x)),
                  std::max(box.low.y, std::floor(extent.low.y))};
  const Point high{std::min(box.high.x, std::ceil(extent.high.x)),
                   std::min(box.high.y, std::ceil(extent.high.y))};
  if (!(low.x < high.x && low.y < high.y)) return {};
  return rectangle({low, high});
}

using Areas = std::map<world::Id, Shape>;

// Of the open floor between rooms only the furniture is added, since the rest may be outdoors.
void add_nearest_rooms(const world::FloorLayout& layout, const Box& extent, Areas& areas) {
  Polyline middles;
  Box around;
  for (const auto& [id, shape] : areas) {
    if (!shape.empty()) around.include(middles.emplace_back(inner_point(shape)));
  }
  if (middles.empty()) return;
  std::multimap<double, const Place*> by_distance;
  for (const Place* room : layout.rooms_smallest_first()) {
    poll_cancel();
    if (areas.contains(room->id)) continue;
    double least = HUGE_VAL;
    for (const Point middle : middles) least = std::min(least, distance(room->footprint, middle));
    by_distance.emplace(least, room);
  }
  const size_t most = areas.size() + kMostGuesses;
  double added = 0;
  for (const auto& [away, room] : by_distance) {
    if (areas.size() == most || added > kMostGuessedArea) break;
    areas[room->id] = room->footprint;
    added += area(room->footprint);
  }
  if (const Place* rest = layout.rest_of_floor()) areas.try_emplace(rest->id, area_around(around, extent));
  areas.try_emplace(layout.floor().id);
}

}  // namespace

Clue clue_on(const world::FloorLayout& layout, const Place& place, std::optional<Point> location,
             double age) {
  if (!location) return {place.id, std::nullopt, age};
  const Point at = place.frame.to_parent(*location);
  const Place* room = place.kind == Kind::floor ? layout.room_at(at) : nullptr;
  return {room != nullptr ? room->id : place.id, at, age};
}

Clue look_on(const world::FloorLayout& layout, const Place& place, const Shape& location, double age) {
  if (location.empty()) return {place.id, std::nullopt, age};
  const Clue look = clue_on(layout, place, inner_point(location), age);
  if (!location.filled) return look;
  return {look.place, std::nullopt, age, bounds(to_parent(place.frame, location))};
}

std::vector<Site> sites_of(const world::FloorLayout& layout, const Box& extent,
                           const std::vector<Clue>& clues) {
  std::map<world::Id, Box> clues_in_room;
  std::map<world::Id, std::optional<Point>> named;
  for (const Clue& clue : clues) {
    poll_cancel();
    const Place& place = *layout.find(clue.place);
    const bool is_new = named.try_emplace(place.id, clue.at).second;
    if (!is_new && is_thing(place)) continue;
    Box& box = clues_in_room[room_around(layout, place).id];
    if (clue.at) box.include(*clue.at);
    const Shape shape = shape_of(layout, place);
    if (!shape.empty()) box.include(inner_point(shape));
  }

  Areas areas;
  for (const auto& [id, box] : clues_in_room) {
    const Shape& footprint = layout.find(id)->footprint;
    areas[id] = footprint.empty() ? area_around(box, extent) : footprint;
  }
  add_nearest_rooms(layout, extent, areas);

  std::vector<Site> sites;
  for (const auto& [id, shape] : areas) {
    const Place* room = layout.find(id);
    sites.push_back({id, layout.floor().id, id, false, shape, [&layout, room](Point point) {
                       return !world::is_room(room->kind) || layout.room_at(point) == room ||
                              layout.room_at(point) == nullptr;
                     }});
  }
  for (const Place& place : layout.places()) {
    poll_cancel();
    const auto clue = named.find(place.id);
    const bool stands_alone = place.kind == Kind::furniture && !place.footprint.empty() &&
                              shape_of(layout, *layout.parent_of(place)).empty();
    if (!is_thing(place) || (clue == named.end() && !stands_alone)) continue;
    const auto room = areas.find(room_around(layout, place).id);
    if (room == areas.end()) continue;
    Shape shape = shape_of(layout, place);
    if (shape.empty() && clue->second) shape.parts = {{*clue->second}};
    if (shape.empty() && !room->second.empty()) shape.parts = {{inner_point(room->second)}};
    sites.push_back({place.id, layout.floor().id, room->first, stands_alone, std::move(shape), nullptr});
  }
  for (Site& site : sites) site.is_a_guess = !clues_in_room.contains(site.room);
  return sites;
}

}  // namespace errand::search
