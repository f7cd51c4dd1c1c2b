#pragma once

#include <string>
#include <string_view>

#include "lib/base/geometry.h"

namespace errand::drawing {

// UTF-8 text as it may stand in an element or an attribute. What XML cannot hold becomes a space.
std::string xml_text(std::string_view text);

// Turns floor coordinates (metres, y up) into pixels (y down).
struct Projection {
  Point top_left;
  double scale = 1;

  Point operator()(Point p) const { return {(p.x - top_left.x) * scale, (top_left.y - p.y) * scale}; }
  Shape operator()(Shape shape) const;
};

// The d attribute of a path, for a shape in pixels. A single point shows as a dot under a round line cap.
std::string path_data(const Shape& pixels);

}  // namespace errand::drawing
