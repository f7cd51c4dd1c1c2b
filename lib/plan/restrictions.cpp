#include "lib/plan/restrictions.h"

#include "lib/base/cancel.h"
#include "lib/plan/doorway.h"
#include "lib/plan/room_raster.h"

namespace errand::plan {
namespace {

using world::Link;
using world::Place;

// Two one-way links may share a door, which is open in the direction of each that is.
bool has_open_twin(const Link& link, const world::FloorLayout& layout, const Traveller& traveller) {
  return link.one_way && std::ranges::any_of(layout.links(), [&](const Link& other) {
           return other.a == link.b && other.b == link.a && other.location == link.location &&
                  !traveller.is_shut_out(other);
         });
}

// From jamb to jamb. Empty for a lane or a landing without a span.
Shape span_of(const Link& link, const world::FloorLayout& layout, const Ground* ground, double radius) {
  if (!link.span.empty()) return link.span;
  const Place* a = layout.find(link.a);
  const Place* b = layout.find(link.b);
  if (a == nullptr || b == nullptr || !world::is_room(a->kind) || !world::is_room(b->kind)) return {};
  if (ground != nullptr) return find_doorway(link, layout, *ground).value_or(Doorway{}).span;
  if (!a->footprint.filled) std::swap(a, b);
  return outline_stretches(a->footprint, {opening_in(a->footprint, link, b->footprint, radius)},
                           Stretch::door);
}

// The span's normal that points from the link's first end to its second. Zero if that cannot be told.
Point direction_through(const Link& link, const Shape& span, const world::FloorLayout& layout) {
  const Polyline& longest =
      *std::ranges::max_element(span.parts, {}, [](const Polyline& part) { return length(part); });
  const Point along = longest.back() - longest.front();
  if (norm(along) == 0) return {};
  const Point normal = Point{-along.y, along.x} * (1 / norm(along));
  const Point middle = (longest.front() + longest.back()) * 0.5;
  for (const double step : {0.3, 1.0}) {
    double evidence = 0;
    for (const auto& [end, sign] : {std::pair(link.a, 1), std::pair(link.b, -1)}) {
      const Place* place = layout.find_linked(end);
      if (place == nullptr || place->footprint.empty()) continue;
      evidence += sign * (distance(place->footprint, middle + normal * step) -
                          distance(place->footprint, middle - normal * step));
    }
    if (std::abs(evidence) > step / 4) return normal * (evidence > 0 ? 1 : -1);
  }
  return {};
}

}  // namespace

Restrictions::Restrictions(const world::FloorLayout& layout, const Ground* ground,
                           const Traveller& traveller) {
  const auto bar = [&](Barrier::Kind kind, Id id, const Shape& shape) {
    if (!shape.empty()) barriers_.push_back({kind, id, shape, bounds(shape)});
  };
  for (const Place& place : layout.places()) {
    poll_cancel();
    if (place.kind != world::Kind::furniture && place.footprint.filled &&
        !traveller.may_enter(layout, place) && !traveller.is_leaving(place.id))
      bar(Barrier::place, place.id, place.footprint);
  }
  for (const Link& link : layout.links()) {
    poll_cancel();
    const bool shut = traveller.is_shut_out(link);
    if (!shut && (!link.one_way || traveller.ignores_one_way)) continue;
    Shape span = span_of(link, layout, ground, traveller.radius);
    if (span.empty() || has_open_twin(link, layout, traveller)) continue;
    if (shut) {
      bar(Barrier::door, link.id, span);
    } else {
      const Point allowed = direction_through(link, span, layout);
      one_way_doors_.push_back({link.id, std::move(span), allowed});
    }
  }
  if (traveller.ignores_closures) return;
  for (const Shape& zone : layout.keep_out()) bar(Barrier::keep_out, 0, zone);
}

const OneWayDoor* Restrictions::passed_wrongly(std::span<const Point> line) const {
  for (const OneWayDoor& door : one_way_doors_) {
    for (size_t i = 1; i < line.size(); ++i) {
      if (door.is_passed_wrongly(line[i - 1], line[i])) return &door;
    }
  }
  return nullptr;
}

bool Restrictions::allow(Point from, Point to) const {
  Box swept;
  swept.include(from);
  swept.include(to);
  return passed_wrongly(std::array{from, to}) == nullptr &&
         std::ranges::none_of(barriers_, [&](const Barrier& barrier) {
           return meet(barrier.box, swept) && distance(barrier.shape, from, to) == 0;
         });
}

size_t Restrictions::bytes() const {
  size_t total = sizeof(*this) + one_way_doors_.size() * sizeof(OneWayDoor);
  for (const Barrier& barrier : barriers_) total += sizeof(Barrier) + world::shape_bytes(barrier.shape);
  return total;
}

grid::BitGrid open_cells(const Ground& ground, const world::FloorLayout& layout, const Traveller& traveller) {
  if (!traveller.may_enter(layout, layout.floor())) return {ground.frame.width, ground.frame.height};
  grid::BitGrid open = ground.open.clone();
  const grid::RunVisitor block = [&](int y, int x0, int x1) { open.set_run(y, x0, x1, false); };

  for (const Place& place : layout.places()) {
    poll_cancel();
    if (traveller.is_obstructed_by(place) && place.footprint.filled)
      grid::cells_touched(ground.frame, place.footprint, block);
  }
  const Restrictions restrictions(layout, &ground, traveller);
  for (const Restrictions::Barrier& barrier : restrictions.barriers()) {
    // A room's outline runs through cells that are half its neighbour's.
    (barrier.kind == Restrictions::Barrier::place ? grid::cells_inside : grid::cells_touched)(
        ground.frame, barrier.shape, block);
  }
  const Place* rest = layout.rest_of_floor();
  if (rest != nullptr && !traveller.may_enter(layout, *rest) && !traveller.is_leaving(rest->id)) {
    RoomRaster(ground.frame, layout).for_each_run(open.rect(), [&](int y, int x0, int x1, const Place* room) {
      if (room == nullptr) block(y, x0, x1);
    });
  }
  for (const Shape& shape : traveller.avoided.on(layout.floor().id))
    grid::cells_touched(ground.frame, shape, block);
  return open;
}

}  // namespace errand::plan
