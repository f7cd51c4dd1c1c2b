#include <algorithm>

#include "lib/drawing/labels.h"
#include "lib/drawing/layers.h"

namespace errand::drawing {
namespace {

// In pixels at full size.
constexpr double kRoomText = 15;
constexpr double kObjectText = 12;
constexpr double kSmallText = 10;

Labels labels_clear_of_shapes(const FloorScene& scene, const Projection& project, double symbol, Point page) {
  Labels labels(page.x, page.y);
  for (const world::Place& room : scene.rooms) labels.add_clutter_along(project(room.footprint));
  for (const FloorScene::Furniture& piece : scene.furniture) {
    if (!piece.place.footprint.empty()) labels.add_clutter(bounds(project(piece.place.footprint)));
  }
  for (const FloorScene::Way& lane : scene.lanes) labels.add_clutter_along(project(lane.shape));
  // Not the driven path or the robots: names would jump about on a live page.
  labels.add_clutter_along(project(scene.planned));
  for (const FloorScene::Object& object : scene.objects)
    labels.add_symbol(project(object.location), kObjectRadius * symbol);
  return labels;
}

// A robot stands on what it has just put down, and would hide the end of its name.
Box space_of(const FloorScene::Object& object, const FloorScene& scene, const Projection& project,
             double symbol) {
  const Point at = project(object.location);
  for (const FloorScene::Robot& robot : scene.robots) {
    const Point centre = project(robot.pose.position());
    const double radius = robot.radius * project.scale;
    if (distance(at, centre) < radius)
      return Box{centre, centre}.grown(std::max(radius, kObjectRadius * symbol));
  }
  return Box{at, at}.grown(kObjectRadius * symbol);
}

}  // namespace

std::vector<Layer> name_layers(const FloorScene& scene, const Projection& project, double symbol,
                               Point page) {
  Labels labels = labels_clear_of_shapes(scene, project, symbol, page);
  const auto name_of = [&](const world::Place& place, double size) -> std::string {
    if (place.footprint.empty()) return "";
    const Shape pixels = project(place.footprint);
    if (!pixels.filled)
      return labels.beside(place.name, bounds(pixels).grown(kWaypointRadius * symbol), size);
    if (place.kind != world::Kind::furniture) return labels.in_room(place.name, pixels, size);
    const std::string inside = labels.within(place.name, pixels, size);
    return inside.empty() ? labels.beside(place.name, bounds(pixels), size) : inside;
  };

  Layer rooms{"room-names", R"(fill="#334155" stroke="#ffffff" stroke-opacity=".7" font-weight="600")", ""};
  Layer objects{"object-names", R"(fill="#9c2279" stroke="#ffffff" stroke-opacity=".85")", ""};
  Layer others{"other-names", R"(fill="#6b5a39")", ""};
  for (auto room = scene.rooms.rbegin(); room != scene.rooms.rend(); ++room) {
    rooms.elements += name_of(*room, kRoomText * std::max(symbol, 0.8));
  }
  for (const FloorScene::Object& object : scene.objects) {
    objects.elements +=
        labels.beside(object.name, space_of(object, scene, project, symbol), kObjectText * symbol);
  }
  for (const FloorScene::Furniture& piece : scene.furniture) {
    if (!piece.nested) others.elements += name_of(piece.place, kSmallText * symbol);
  }
  for (const world::Place& waypoint : scene.waypoints)
    others.elements += name_of(waypoint, kSmallText * symbol);
  return {others, rooms, objects};
}

}  // namespace errand::drawing
