#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/base/geometry.h"

// Well-known binary, with PostGIS's extensions: how geometry travels to and from SQL.
namespace errand {

struct Wkb {
  std::vector<uint8_t> bytes;
};

// Heights and measures are dropped. Throws on curves, on an SRID other than 0, on coordinates that are
// not finite and on damaged bytes. An empty geometry gives an empty shape.
Shape shape_from_wkb(std::span<const uint8_t> bytes);
// Each point, line and polygon as a shape of its own, since members of a collection may overlap.
std::vector<Shape> shapes_from_wkb(std::span<const uint8_t> bytes);
// As shape_from_wkb, and throws unless it is one point.
Point point_from_wkb(std::span<const uint8_t> bytes);

Wkb point_wkb(Point point);
Wkb multipoint_wkb(std::span<const Point> points);
// A single point is doubled, since a line needs two.
Wkb line_wkb(std::span<const Point> line);
// The outer ring, then its holes. Open rings are closed.
Wkb polygon_wkb(std::span<const Polyline> rings);
Wkb multipolygon_wkb(std::span<const std::vector<Polyline>> polygons);

}  // namespace errand
