#include "lib/plan/obstacles.h"

#include "lib/base/cancel.h"
#include "lib/plan/doorway.h"
#include "lib/plan/room_raster.h"

namespace errand::plan {
namespace {

// Two one-way links may share a door, which stays open while either is.
bool has_open_twin(const world::Link& link, const world::FloorLayout& layout, const Traveller& traveller) {
  return link.one_way && std::ranges::any_of(layout.links(), [&](const world::Link& other) {
           return other.a == link.b && other.b == link.a && other.location == link.location &&
                  !traveller.is_shut_out(other);
         });
}

}  // namespace

Shape barrier_of(const world::Link& link, const world::FloorLayout& layout, const Ground& ground) {
  if (!link.span.empty()) return link.span;
  for (const Id end : {link.a, link.b}) {
    if (layout.find(end) == nullptr || !world::is_room(layout.find(end)->kind)) return {};
  }
  return find_doorway(link, layout, ground).value_or(Doorway{}).span;
}

grid::BitGrid open_cells(const Ground& ground, const world::FloorLayout& layout, const Traveller& traveller) {
  if (!traveller.may_enter(layout, layout.floor())) return {ground.frame.width, ground.frame.height};
  grid::BitGrid open = ground.open.clone();
  const grid::RunVisitor block = [&](int y, int x0, int x1) { open.set_run(y, x0, x1, false); };

  for (const world::Place& place : layout.places()) {
    poll_cancel();
    if (place.kind == world::Kind::furniture) {
      if (place.footprint.filled && world::obstructs(place.z_min, traveller.height)) {
        grid::cells_touched(ground.frame, place.footprint, block);
      }
    } else if (!traveller.may_enter(layout, place) && !traveller.is_leaving(place.id)) {
      grid::cells_inside(ground.frame, place.footprint, block);
      if (&place != layout.rest_of_floor()) continue;
      RoomRaster(ground.frame, layout)
          .for_each_run(open.rect(), [&](int y, int x0, int x1, const world::Place* room) {
            if (room == nullptr) block(y, x0, x1);
          });
    }
  }
  for (const world::Link& link : layout.links()) {
    if (traveller.is_shut_out(link) && !has_open_twin(link, layout, traveller)) {
      grid::cells_touched(ground.frame, barrier_of(link, layout, ground), block);
    }
  }
  if (!traveller.ignores_closures) {
    for (const Shape& zone : layout.keep_out()) grid::cells_touched(ground.frame, zone, block);
  }
  return open;
}

}  // namespace errand::plan
