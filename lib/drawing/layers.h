#pragma once

#include <string>
#include <vector>

#include "lib/drawing/floor_picture.h"
#include "lib/drawing/svg.h"

namespace errand::drawing {

// One kind of thing on a picture. Its look is in attributes, which every SVG reader follows and which
// cannot leak into a page that embeds it.
struct Layer {
  std::string id;
  std::string look;
  std::string elements;
  std::string key_name = {};    // in the legend, if it has an entry
  std::string key_symbol = {};  // around the origin, in 20 by 12 pixels
};

// What the layers refer to.
extern const char* const kPatterns;

// Bottom first. `symbol` is the size of symbols and lines, 1 being full size.
std::vector<Layer> shape_layers(const FloorScene& scene, const Projection& project, double symbol);
std::vector<Layer> name_layers(const FloorScene& scene, const Projection& project, double symbol, Point page);
Layer robot_layer(const FloorScene& scene, const Projection& project, double symbol);

// In pixels at full size.
constexpr double kObjectRadius = 4.5;
constexpr double kWaypointRadius = 3;

}  // namespace errand::drawing
