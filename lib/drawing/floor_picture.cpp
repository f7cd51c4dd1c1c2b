#include "lib/drawing/floor_picture.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/drawing/labels.h"
#include "lib/drawing/layers.h"

namespace errand::drawing {
namespace {

// Pixels.
constexpr double kPlanSide = 1140;
constexpr double kNarrowestPage = 760;
constexpr double kMargin = 30;
constexpr double kHeadingHeight = 64;
constexpr double kKeyRowHeight = 24;
constexpr double kKeyText = 13;
constexpr double kScaleBarRoom = 200;
// From this many pixels a metre, symbols have their full size.
constexpr double kFullSizeScale = 32;

// What stands still sets the frame. What moves widens it, unless it is far off and would shrink all else to a
// dot.
Box extent_of(const FloorScene& scene) {
  Box box = scene.map ? scene.map->known_bounds() : Box{};
  const auto include = [&](const Shape& shape) {
    poll_cancel();
    for (const Polyline& part : shape.parts) {
      for (const Point p : part) box.include(p);
    }
  };
  for (const world::Place& room : scene.rooms) include(room.footprint);
  for (const world::Place& waypoint : scene.waypoints) include(waypoint.footprint);
  for (const FloorScene::Furniture& piece : scene.furniture) include(piece.place.footprint);
  for (const FloorScene::Tag& tag : scene.tags) box.include(tag.location);

  const Box near = box.grown(box.empty() ? 0 : distance(box.low, box.high));
  const auto include_if_near = [&](Point p) {
    if (near.empty() || near.contains(p)) box.include(p);
  };
  for (const FloorScene::Object& object : scene.objects) include_if_near(object.location);
  for (const FloorScene::Robot& robot : scene.robots) include_if_near(robot.pose.position());
  for (const Shape* path : {&scene.planned, &scene.driven}) {
    for (const Polyline& part : path->parts) std::ranges::for_each(part, include_if_near);
  }
  if (box.empty()) return {{0, 0}, {10, 4}};
  return distance(box.low, box.high) < 0.1 ? box.grown(2) : box;
}

std::string heading(const FloorScene& scene, double width) {
  const std::string title = shortened(scene.title);
  const double room_left = width - 2 * kMargin - text_width(title, 22);
  return fmt::format(R"(<text x="{}" y="40" fill="#1e293b" font-size="22" font-weight="bold">{})"
                     R"(<tspan dx="14" fill="#64748b" font-size="15" font-weight="normal">{}</tspan></text>)"
                     "\n",
                     kMargin, xml_text(title),
                     xml_text(shortened(scene.subtitle, static_cast<size_t>(std::max(room_left, 0.0) / 8))));
}

// 1, 2 or 5 times a power of ten, and as long as fits.
std::string scale_bar(Point right_end, double scale) {
  const double most = 0.6 * kScaleBarRoom / scale;
  const double power = std::pow(10, std::floor(std::log10(most)));
  const double metres = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
  const double left = right_end.x - metres * scale;
  return fmt::format(
      R"(<path d="M{:.1f} {:.1f}v6H{:.1f}v-6" fill="none" stroke="#475569" stroke-width="1.5"/>)"
      R"(<text x="{:.1f}" y="{:.1f}" text-anchor="end">{:g} m</text>)"
      "\n",
      left, right_end.y - 3, right_end.x, left - 8, right_end.y + 4.5, metres);
}

// Entries for the layers that show something. `next` moves on to the end of the last one.
std::string legend(const std::vector<Layer>& layers, double width, Point& next) {
  std::string entries;
  for (const Layer& layer : layers) {
    if (layer.key_name.empty() || layer.elements.empty()) continue;
    const double entry_width = 46 + text_width(layer.key_name, kKeyText);
    if (next.x + entry_width > width - kScaleBarRoom) next = {kMargin, next.y + kKeyRowHeight};
    entries += fmt::format(
        R"x(<g transform="translate({:.1f} {:.1f})"><g {}>{}</g><text x="18" y="4.5">{}</text></g>)x"
        "\n",
        next.x + 10, next.y, layer.look, layer.key_symbol, layer.key_name);
    next.x += entry_width;
  }
  return entries;
}

}  // namespace

std::string floor_picture(const FloorScene& scene) {
  const Box extent = extent_of(scene);
  const Point metres = extent.high - extent.low;
  const double scale = kPlanSide / std::max(metres.x, metres.y);
  const double symbol = std::clamp(scale / kFullSizeScale, 0.4, 1.0);
  const double width = std::round(std::max(metres.x * scale + 2 * kMargin, kNarrowestPage));
  const double plan_bottom = kHeadingHeight + metres.y * scale + kMargin / 2;
  const Projection project{
      {extent.low.x - (width / scale - metres.x) / 2, extent.high.y + kHeadingHeight / scale}, scale};

  std::vector<Layer> layers = shape_layers(scene, project, symbol);
  std::ranges::move(name_layers(scene, project, symbol, {width, plan_bottom}), std::back_inserter(layers));
  layers.push_back(robot_layer(scene, project, symbol));

  Point key_end{kMargin, plan_bottom + kKeyRowHeight * 0.75};
  std::string key = scale_bar({width - kMargin, key_end.y}, scale);
  key += legend(layers, width, key_end);
  layers.push_back({"heading", R"(text-anchor="start")", heading(scene, width)});
  layers.push_back(
      {"legend", fmt::format(R"(text-anchor="start" fill="#475569" font-size="{}")", kKeyText), key});

  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(data-left="{2}" data-top="{3}" data-scale="{4}" font-family="Inter, Helvetica, Arial, sans-serif" )"
      R"(text-anchor="middle" paint-order="stroke" fill-rule="evenodd" stroke-linecap="round" stroke-linejoin="round">)"
      "\n<title>{5}</title>\n<defs>{6}</defs>\n"
      R"(<rect width="{0}" height="{1}" fill="#f1f3f6"/>)"
      "\n",
      width, std::round(key_end.y + kKeyRowHeight), project.top_left.x, project.top_left.y, scale,
      xml_text(scene.title), kPatterns);
  for (const Layer& layer : layers) {
    poll_cancel();
    svg += fmt::format("<g id=\"{}\" {}>\n", layer.id, layer.look);
    svg += layer.elements;
    svg += "</g>\n";
  }
  return svg + "</svg>\n";
}

}  // namespace errand::drawing
