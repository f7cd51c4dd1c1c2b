// Gathers what is on a floor for its picture.

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "functions/grid/stored_grid.h"
#include "functions/world/names.h"
#include "functions/world/places.h"
#include "lib/base/cancel.h"
#include "lib/base/error.h"
#include "lib/drawing/floor_picture.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

using drawing::FloorScene;
using world::FloorLayout;
using world::Id;
using world::Kind;
using world::Place;

void add_map(FloorScene& scene, Id floor) {
  const std::optional<grid::Frame> frame = grid_frame(floor);
  if (!frame) return;
  drawing::MapImage& map = scene.map.emplace(*frame);
  for_each_tile(floor, *frame, [&](Id, const grid::Tile& tile) { map.paint(tile); });
  map.simplify();
}

void add_places(FloorScene& scene, const FloorLayout& layout) {
  const std::vector<const Place*> rooms = layout.rooms_smallest_first();
  std::for_each(rooms.rbegin(), rooms.rend(), [&](const Place* room) { scene.rooms.push_back(*room); });
  for (const Place& place : layout.places()) {
    poll_cancel();
    if (place.kind == Kind::furniture) {
      const Place* holder = layout.parent_of(place);
      scene.furniture.push_back({place, holder->kind == Kind::furniture && !holder->footprint.empty()});
    }
    if (place.kind == Kind::waypoint) scene.waypoints.push_back(place);
    if (place.kind == Kind::lift) scene.rooms.push_back(place);
  }
}

// A lift belongs to its building. It shows as its cabin, or else as a point where it is entered.
void add_lifts(FloorScene& scene, const FloorLayout& layout) {
  std::set<Id> added;
  for (const world::Link& link : layout.links()) {
    for (const Id end : {link.a, link.b}) {
      const Place* lift = layout.find(end) == nullptr ? layout.find_linked(end) : nullptr;
      if (lift == nullptr || lift->kind != Kind::lift || !added.insert(end).second) continue;
      Place shown = *lift;
      if (shown.footprint.empty() && link.location) shown.footprint = {{{*link.location}}};
      (shown.footprint.filled ? scene.rooms : scene.waypoints).push_back(shown);
    }
  }
}

void add_links(FloorScene& scene, const FloorLayout& layout) {
  for (const world::Link& link : layout.links()) {
    poll_cancel();
    const Place* a = layout.find_linked(link.a);
    const Place* b = layout.find_linked(link.b);
    if (a == nullptr || b == nullptr) continue;
    FloorScene::Way way{link.name.empty() ? a->name + " to " + b->name : link.name, link.span, link.closed,
                        link.one_way};
    const bool is_landing = a->kind == Kind::lift || b->kind == Kind::lift;
    const std::optional<Point> from = world::middle_of(*a);
    const std::optional<Point> to = world::middle_of(*b);
    if (a->kind == Kind::waypoint && b->kind == Kind::waypoint && from && to && layout.find(a->id) &&
        layout.find(b->id)) {
      scene.lanes.push_back(way);
      scene.lanes.back().shape = {{{*from, *to}}};
    } else if (way.shape.empty() && link.location && (!is_landing || link.closed)) {
      way.shape = {{{*link.location}}};
    } else if (way.shape.empty() && world::is_room(a->kind) && world::is_room(b->kind) && from && to) {
      way.shape = {{{nearest_point(a->footprint, nearest_point(b->footprint, *from))}}};
    }
    if (!way.shape.empty()) scene.doors.push_back(std::move(way));
  }
}

void add_zones(FloorScene& scene, Id floor) {
  static pg::Query zones("SELECT area, kind = 'keep_out' FROM errand.zone WHERE floor_id = $1 ORDER BY id");
  zones.for_each({floor}, [&](const pg::Row& row) {
    scene.zones.push_back({row[0].shape(), row[1].boolean()});
  });
}

// The middle of a place, or of the nearest one around it that has a footprint.
std::optional<Point> middle_around(const FloorLayout& layout, const Place* place) {
  const Shape footprint = layout.footprint_around(place);
  return footprint.empty() ? std::nullopt : std::optional(inner_point(footprint));
}

void add_objects_and_tags(FloorScene& scene, const FloorLayout& layout) {
  static pg::Query objects(
      "SELECT place_id, location, id, name, missing FROM errand.object WHERE place_id = ANY ($1) ORDER BY "
      "id");
  static pg::Query tags(
      "SELECT surface_id, location, uid FROM errand.floor_tag WHERE surface_id = ANY ($1) ORDER BY id");
  std::vector<Id> places;
  for (const Place& place : layout.places()) places.push_back(place.id);

  objects.for_each({places}, [&](const pg::Row& row) {
    poll_cancel();
    const Place* place = layout.find(row[0].integer());
    const std::optional<Point> at =
        row[1].null() ? middle_around(layout, place) : place->frame.to_parent(row[1].point());
    if (at) scene.objects.push_back({row[2].integer(), row[3].text(), *at, row[4].boolean()});
  });
  tags.for_each({places}, [&](const pg::Row& row) {
    scene.tags.push_back({row[2].text(), layout.find(row[0].integer())->frame.to_parent(row[1].point())});
  });
}

void add_robots(FloorScene& scene, Id floor) {
  static pg::Query robots(R"(
    SELECT r.name, p.location, p.yaw, r.radius,
      (SELECT pg_catalog.string_agg(o.name, ', ' ORDER BY o.name) FROM errand.object o WHERE o.robot_id = r.id)
    FROM errand.robot r JOIN errand.robot_pose p ON p.robot_id = r.id
    WHERE p.floor_id = $1 AND p.location IS NOT NULL ORDER BY r.id)");
  robots.for_each({floor}, [&](const pg::Row& row) {
    const Point at = row[1].point();
    scene.robots.push_back({row[0].text(), {at.x, at.y, row[2].real()}, row[3].real(), row[4].text_or("")});
  });
}

void add_task(FloorScene& scene, Id floor, Id task) {
  static pg::Query status("SELECT kind, object, place, state FROM errand.task_status WHERE id = $1");
  static pg::Query pieces(
      "SELECT kind = 'planned', geom FROM errand.task_path WHERE task_id = $1 AND floor_id = $2 ORDER BY id");
  const pg::Rows rows = status.read({task});
  if (rows.empty())
    throw Error(Fault::not_found, fmt::format("there is no task {}", task), "See errand.task_status.");
  const pg::Row row = rows[0];
  scene.subtitle =
      fmt::format("Task {} ({}): {}{}{}", task, row[3].text(), row[0].text(),
                  row[1].null() ? "" : " " + row[1].text(), row[2].null() ? "" : " → " + row[2].text());
  pieces.for_each({task, floor}, [&](const pg::Row& piece) {
    std::ranges::move(piece[1].shape().parts,
                      std::back_inserter((piece[0].boolean() ? scene.planned : scene.driven).parts));
  });
}

}  // namespace

ERRAND_FUNCTION(errand_draw) {
  if (call[0].null()) return;
  const Id floor = floor_named(call[0].text());
  const auto layout = floor_layout(floor);
  FloorScene scene;
  scene.title = layout->floor().name + (layout->floor().closed ? " (closed)" : "");
  if (!call[1].null()) add_task(scene, floor, call[1].integer());
  add_map(scene, floor);
  add_places(scene, *layout);
  add_lifts(scene, *layout);
  add_links(scene, *layout);
  add_zones(scene, floor);
  add_objects_and_tags(scene, *layout);
  add_robots(scene, floor);
  call.result(drawing::floor_picture(scene));
}

}  // namespace errand::functions
