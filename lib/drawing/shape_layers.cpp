#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "lib/base/cancel.h"
#include "lib/drawing/labels.h"
#include "lib/drawing/layers.h"

namespace errand::drawing {

const char* const kPatterns =
    R"x(<pattern id="closed-hatch" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">)x"
    R"(<rect width="8" height="8" fill="#fde8e8" opacity=".6"/><rect width="2" height="8" fill="#eda3a3"/></pattern>)"
    R"x(<pattern id="keep-out-hatch" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(-45)">)x"
    R"(<rect width="2" height="6" fill="#9aa5b1"/></pattern>)";

namespace {

constexpr const char* kAreaKey = R"(<rect x="-9" y="-6" width="18" height="12"/>)";
constexpr const char* kLineKey = R"(<path d="M-9 0H9"/>)";
constexpr const char* kDotKey = R"(<circle r="4"/>)";
// Of tags that are closer than this many pixels, one is drawn.
constexpr double kTagPitch = 3;

std::string titled_path(const Shape& pixels, std::string_view title, std::string_view look = "") {
  if (pixels.empty()) return "";
  return fmt::format(R"(<path d="{}"{}><title>{}</title></path>)"
                     "\n",
                     path_data(pixels), look, xml_text(title));
}

std::string titled_dot(Point at, double radius, std::string_view title, std::string_view look = "") {
  poll_cancel();
  return fmt::format(R"(<circle cx="{:.2f}" cy="{:.2f}" r="{:.2f}"{}><title>{}</title></circle>)"
                     "\n",
                     at.x, at.y, radius, look, xml_text(title));
}

// Two strokes that point along the line, past its middle.
Polyline arrow_on(Point from, Point to, double size) {
  if (from == to) return {};
  const Point along = (to - from) * (size / distance(from, to));
  const Point tip = from + (to - from) * 0.6;
  const Point across{-along.y * 0.6, along.x * 0.6};
  return {tip - along + across, tip, tip - along - across};
}

struct Painter {
  const FloorScene& scene;
  const Projection& project;
  double symbol;

  std::string stroke(const char* colour, double width) const {
    return fmt::format(R"(stroke="{}" stroke-width="{:.2f}")", colour, width * symbol);
  }

  std::string line(const char* colour, double width) const {
    return R"(fill="none" )" + stroke(colour, width);
  }

  std::string map(MapImage::Shade from) const {
    if (!scene.map) return "";
    const grid::Frame& frame = scene.map->frame();
    const Point origin = project(frame.origin.position());
    const double cell = frame.resolution * project.scale;
    return fmt::format(
        R"x(<path transform="matrix({0:.7g} {1:.7g} {1:.7g} {2:.7g} {3:.2f} {4:.2f})" d="{5}"/>)x"
        "\n",
        cell * std::cos(frame.origin.yaw), -cell * std::sin(frame.origin.yaw),
        -cell * std::cos(frame.origin.yaw), origin.x, origin.y, scene.map->outline(from));
  }

  std::string rooms() const {
    std::string elements;
    for (const world::Place& room : scene.rooms) {
      const char* look = room.kind == world::Kind::corridor ? R"( fill="#ffffff")"
                         : room.kind == world::Kind::lift   ? R"( fill="#e4defa")"
                                                            : "";
      if (room.footprint.filled) elements += titled_path(project(room.footprint), room.name, look);
    }
    return elements;
  }

  std::string zones(bool keep_out) const {
    std::string elements;
    for (const FloorScene::Zone& zone : scene.zones) {
      if (zone.keep_out == keep_out)
        elements += titled_path(project(zone.area), keep_out ? "keep out" : "slow");
    }
    return elements;
  }

  std::string place(const world::Place& shown, std::string_view title) const {
    if (shown.footprint.empty()) return "";
    return shown.footprint.filled
               ? titled_path(project(shown.footprint), title)
               : titled_dot(project(inner_point(shown.footprint)), kWaypointRadius * symbol, title);
  }

  std::string furniture() const {
    std::string elements;
    for (const FloorScene::Furniture& piece : scene.furniture)
      elements += place(piece.place, piece.place.name);
    return elements;
  }

  std::string waypoints() const {
    std::string elements;
    for (const world::Place& waypoint : scene.waypoints) elements += place(waypoint, waypoint.name);
    return elements;
  }

  std::string closed_places() const {
    std::string elements;
    const auto add = [&](const world::Place& each) {
      if (each.closed) elements += place(each, each.name + " (closed)");
    };
    std::ranges::for_each(scene.rooms, add);
    std::ranges::for_each(scene.waypoints, add);
    for (const FloorScene::Furniture& piece : scene.furniture) add(piece.place);
    return elements;
  }

  std::string ways(const std::vector<FloorScene::Way>& all, bool closed) const {
    std::string elements;
    for (const FloorScene::Way& way : all) {
      if (way.closed != closed) continue;
      Shape pixels = project(way.shape);
      const std::string title = way.name + (closed ? " (closed)" : "") + (way.one_way ? " (one way)" : "");
      const Polyline ends = pixels.parts.front();
      if (way.one_way && &all == &scene.lanes)
        pixels.parts.push_back(arrow_on(ends.front(), ends.back(), 7 * symbol));
      elements += titled_path(pixels, title,
                              ends.size() == 1 ? fmt::format(R"( stroke-width="{:.2f}")", 9 * symbol) : "");
    }
    return elements;
  }

  std::string tags() const {
    std::string elements;
    std::unordered_set<int64_t> drawn;
    for (const FloorScene::Tag& tag : scene.tags) {
      poll_cancel();
      const Point at = project(tag.location);
      const int64_t patch = std::llround(at.x / kTagPitch) * 100'000 + std::llround(at.y / kTagPitch);
      if (drawn.insert(patch).second) elements += titled_dot(at, 1.8 * symbol, tag.uid);
    }
    return elements;
  }

  std::string objects() const {
    std::string elements;
    for (const FloorScene::Object& object : scene.objects) {
      elements += titled_dot(project(object.location), kObjectRadius * symbol,
                             object.name + (object.missing ? " (missing)" : ""),
                             fmt::format(R"( data-object="{}"{})", object.id,
                                         object.missing ? R"( fill="#ffffff" stroke="#b4308f")" : ""));
    }
    return elements;
  }
};

}  // namespace

std::vector<Layer> shape_layers(const FloorScene& scene, const Projection& project, double symbol) {
  const Painter paint{scene, project, symbol};
  return {
      {"open", R"(fill="#ffffff")", paint.map(MapImage::Shade::open)},
      {"rooms", R"(fill="#eaf2f8" )" + paint.stroke("#b9c6d3", 1), paint.rooms()},
      {"slow-zones", R"(fill="#f7d154" fill-opacity=".35")", paint.zones(false), "slow", kAreaKey},
      {"keep-out-zones", R"x(fill="url(#keep-out-hatch)" )x" + paint.stroke("#9aa5b1", 1), paint.zones(true),
       "keep out", kAreaKey},
      {"doors", paint.line("#58b99a", 3), paint.ways(scene.doors, false), "door", kLineKey},
      {"walls", R"(fill="#334155")", paint.map(MapImage::Shade::wall)},
      {"furniture", R"(fill="#eadcc3" fill-opacity=".85" )" + paint.stroke("#b39b6f", 1), paint.furniture(),
       "furniture", kAreaKey},
      {"lanes", paint.line("#8fa3b8", 1.5), paint.ways(scene.lanes, false), "lane", kLineKey},
      {"waypoints", R"(fill="#ffffff" )" + paint.stroke("#627d98", 1.5), paint.waypoints(), "waypoint",
       kDotKey},
      {"closed-places", R"x(fill="url(#closed-hatch)" )x" + paint.stroke("#d64545", 1.5),
       paint.closed_places(), "closed", kAreaKey},
      {"closed-links", paint.line("#d64545", 5),
       paint.ways(scene.doors, true) + paint.ways(scene.lanes, true), "closed way", kLineKey},
      {"tags", R"(fill="#14919b")", paint.tags(), "floor tag", R"(<circle r="2"/>)"},
      {"planned", paint.line("#9cc3f5", 8), titled_path(project(scene.planned), "planned path"), "planned",
       kLineKey},
      {"driven", paint.line("#e8590c", 2), titled_path(project(scene.driven), "driven path"), "driven",
       kLineKey},
      {"objects", R"(fill="#b4308f" )" + paint.stroke("#ffffff", 1.5), paint.objects(), "object", kDotKey},
  };
}

Layer robot_layer(const FloorScene& scene, const Projection& project, double symbol) {
  const auto body = [](double radius, double yaw) {
    return fmt::format(
        R"x(<g class="body" transform="rotate({0:.1f})"><circle r="{1:.2f}"/>)x"
        R"x(<path d="M-.35 -.5L.65 0L-.35 .5z" transform="scale({1:.2f})" fill="#ffffff" stroke="none"/></g>)x",
        -wrap_angle(yaw) * 180 / std::numbers::pi, radius);
  };
  std::string elements;
  for (const FloorScene::Robot& robot : scene.robots) {
    poll_cancel();
    const Point at = project(robot.pose.position());
    const double radius = std::max(robot.radius * project.scale, 7 * symbol);
    const std::string name =
        shortened(robot.name) + (robot.cargo.empty() ? "" : " + " + shortened(robot.cargo));
    elements +=
        fmt::format(R"x(<g data-robot="{0}" transform="translate({1:.2f} {2:.2f})"><title>{0}</title>{3})x"
                    R"(<text y="{4:.1f}" font-size="{5:.1f}" stroke-width="{6:.1f}">{7}</text></g>)"
                    "\n",
                    xml_text(robot.name), at.x, at.y, body(radius, robot.pose.yaw), radius + 13 * symbol,
                    12 * symbol, 3 * symbol, xml_text(name));
  }
  return {
      "robots",
      fmt::format(R"(fill="#1259c3" stroke="#ffffff" stroke-width="{:.1f}" font-weight="bold")", 3 * symbol),
      elements, "robot", body(7, 0)};
}

}  // namespace errand::drawing
