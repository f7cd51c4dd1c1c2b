#include "lib/tags/surface_scene.h"

#include <algorithm>
#include <unordered_map>

#include "lib/base/error.h"
#include "lib/plan/doorway.h"

namespace errand::tags {
namespace {

using world::Kind;

void add_room_walls(const world::FloorLayout& layout, double radius, std::vector<Shape>& walls) {
  std::unordered_map<world::Id, std::vector<plan::Opening>> openings;
  for (const world::Link& link : layout.links()) {
    for (const world::Id end : {link.a, link.b}) {
      const world::Place* room = layout.find(end);
      const world::Place* other = layout.find_linked(link.other(end));
      if (room == nullptr || other == nullptr || !room->footprint.filled) continue;
      if (other->kind == Kind::waypoint) continue;
      openings[end].push_back(plan::opening_in(room->footprint, link, other->footprint, radius));
    }
  }
  for (const world::Place* room : layout.rooms_smallest_first()) {
    for (Polyline& wall :
         plan::outline_stretches(room->footprint, openings[room->id], plan::Stretch::wall).parts)
      walls.push_back({{std::move(wall)}});
  }
}

bool holds(const world::FloorLayout& layout, const world::Place& outer, const world::Place& inner) {
  for (const world::Place* at = &inner; at != nullptr && at != &layout.floor(); at = layout.parent_of(*at)) {
    if (at == &outer) return true;
  }
  return false;
}

std::vector<Shape> solids_on_top(const world::FloorLayout& layout, const world::Place& table, double height) {
  if (!table.footprint.filled || !std::isfinite(table.z_max)) {
    throw Error(Fault::wrong_state, "\"" + table.name + "\" has no top to drive on",
                "Give it a footprint and a z_max.");
  }
  // Filled by the even-odd rule, a far larger ring round the top is everything but the top.
  Shape drop = table.footprint;
  drop.parts.push_back(rectangle(bounds(drop).grown(1000)).parts.front());
  std::vector<Shape> solids{drop};
  for (const world::Place& place : layout.places()) {
    if (place.kind == Kind::furniture && place.z_max > table.z_max &&
        world::obstructs(place.z_min - table.z_max, height) && !holds(layout, place, table)) {
      solids.push_back(place.footprint);
    }
  }
  return solids;
}

}  // namespace

std::vector<Shape> solid_shapes(const world::FloorLayout& layout, const world::Place& surface,
                                const plan::Traveller& traveller, bool has_grid) {
  if (surface.kind == Kind::furniture) return solids_on_top(layout, surface, traveller.height);
  std::vector<Shape> solids;
  for (const world::Place& place : layout.places()) {
    if (traveller.is_obstructed_by(place)) solids.push_back(place.footprint);
  }
  if (!has_grid) add_room_walls(layout, traveller.radius, solids);
  return solids;
}

}  // namespace errand::tags
