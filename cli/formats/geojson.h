#pragma once

#include <span>
#include <string>
#include <vector>

#include "cli/io/document.h"
#include "lib/base/geometry.h"

// Coordinates are a floor's own metres, whatever reference system a file claims.
namespace errand::cli {

// Those of a FeatureCollection, or a lone Feature.
std::span<const Node> features_of(const Node& document);
// In lower case, such as "polygon". Empty for a feature without a geometry.
std::string geometry_type(const Node& feature);
Point read_position(const Node& coordinates);

struct RoomOutline {
  std::string name;
  std::string kind;
  std::string wkt;
};

// The polygons, with their properties `name` and `kind`.
std::vector<RoomOutline> read_room_outlines(const Node& document);

}  // namespace errand::cli
