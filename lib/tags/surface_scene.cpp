#include "lib/tags/surface_scene.h"

#include <algorithm>
#include <unordered_map>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::tags {
namespace {

using world::Kind;

// Doorways are cut from a wall in pieces of about this length.
constexpr double kWallPiece = 0.02;
constexpr double kMostPiecesAnEdge = 20'000;

std::optional<Point> door_point(const world::Link& link) {
  return link.location || link.span.empty() ? link.location : inner_point(link.span);
}

// A door of unknown width is taken to let the robot through.
double door_width(const world::Link& link, const world::Robot& robot) {
  if (link.width) return *link.width;
  return link.span.empty() ? std::max(1.0, 4 * robot.radius) : length(link.span.parts.front());
}

Shape outline_of(const Shape& shape) {
  return {shape.parts, false};
}

// Where a link opens one of its rooms: near its location or, without one, all along the other room.
struct Doorway {
  Shape near;
  double within = 0;
};

Doorway doorway_of(const world::Link& link, const Shape& room, const Shape& other,
                   const world::Robot& robot) {
  if (const std::optional<Point> door = door_point(link)) {
    return {{{{*door}}, false}, std::hypot(door_width(link, robot) / 2, distance(outline_of(room), *door))};
  }
  double gap = HUGE_VAL;
  for (const auto& [from, to] : {std::pair{&room, &other}, std::pair{&other, &room}}) {
    for (const Polyline& ring : from->parts) {
      poll_cancel();
      for (const Point corner : ring) gap = std::min(gap, distance(*to, corner));
    }
  }
  return {other, other.empty() ? 0 : gap + kWallPiece};
}

enum class Part { wall, door };

// Adds the stretches of a room's outline that are that part.
void add_outline(const Shape& room, const std::vector<Doorway>& doorways, Part part,
                 std::vector<Shape>& shapes) {
  for (const Polyline& ring : room.parts) {
    for (size_t i = 1; i < ring.size(); ++i) {
      const Point edge = ring[i] - ring[i - 1];
      const double wanted = doorways.empty() ? 1 : std::ceil(norm(edge) / kWallPiece);
      const int pieces = static_cast<int>(std::min(wanted, kMostPiecesAnEdge));
      const auto along = [&](double piece) { return ring[i - 1] + edge * (piece / pieces); };
      bool joins_last = false;
      for (int piece = 0; piece < pieces; ++piece) {
        poll_cancel();
        const auto opens = [&](const Doorway& way) {
          return distance(way.near, along(piece + 0.5)) < way.within;
        };
        const bool kept = std::ranges::any_of(doorways, opens) == (part == Part::door);
        if (kept && joins_last) shapes.back().parts[0][1] = along(piece + 1);
        if (kept && !joins_last) shapes.push_back({{{along(piece), along(piece + 1)}}, false});
        joins_last = kept;
      }
    }
  }
}

void add_room_walls(const world::FloorLayout& layout, const world::Robot& robot, std::vector<Shape>& walls) {
  std::unordered_map<world::Id, std::vector<Doorway>> doorways;
  for (const world::Link& link : layout.links()) {
    for (const world::Id end : {link.a, link.b}) {
      const world::Place* room = layout.find(end);
      const world::Place* other = layout.find_linked(link.other(end));
      if (room == nullptr || other == nullptr || !room->footprint.filled) continue;
      if (other->kind == Kind::waypoint) continue;
      doorways[end].push_back(doorway_of(link, room->footprint, other->footprint, robot));
    }
  }
  for (const world::Place* room : layout.rooms_smallest_first()) {
    add_outline(room->footprint, doorways[room->id], Part::wall, walls);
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
                                const world::Robot& robot, bool has_grid) {
  if (surface.kind == Kind::furniture) return solids_on_top(layout, surface, robot.height);
  std::vector<Shape> solids;
  for (const world::Place& place : layout.places()) {
    if (place.kind == Kind::furniture && world::obstructs(place.z_min, robot.height)) {
      solids.push_back(place.footprint);
    }
  }
  if (!has_grid) add_room_walls(layout, robot, solids);
  return solids;
}

std::vector<Shape> forbidden_shapes(const world::FloorLayout& layout, const world::Robot& robot,
                                    const world::Bars& bars) {
  std::vector<Shape> shapes = layout.keep_out();
  for (const world::Place& place : layout.places()) {
    if (place.kind != Kind::furniture && layout.is_barred(place, bars)) shapes.push_back(place.footprint);
  }
  for (const world::Link& link : layout.links()) {
    if (!link.closed && !bars.has_link(link.id)) continue;
    const world::Place* a = layout.find(link.a);
    const world::Place* b = layout.find(link.b);
    if (!link.span.empty()) {
      shapes.push_back(link.span);
    } else if (a != nullptr && b != nullptr && a->footprint.filled && world::is_room(b->kind)) {
      add_outline(a->footprint, {doorway_of(link, a->footprint, b->footprint, robot)}, Part::door, shapes);
    }
  }
  return shapes;
}

std::vector<OneWayDoor> one_way_doors(const world::FloorLayout& layout, const world::Robot& robot) {
  std::vector<OneWayDoor> doors;
  for (const world::Link& link : layout.links()) {
    const world::Place* source = layout.find(link.a);
    const std::optional<Point> door = door_point(link);
    if (link.one_way && door && source != nullptr && source->footprint.filled) {
      doors.push_back({*door, door_width(link, robot), source->footprint});
    }
  }
  return doors;
}

}  // namespace errand::tags
