#pragma once

#include <span>
#include <string>

#include "lib/sketch/route.h"
#include "lib/sketch/sketch.h"

namespace errand::sketch {

// The sketch as SVG, north up, with `route` picked out. There is a caption, maybe empty, for each landmark.
std::string to_svg(const Sketch& sketch, std::span<const std::string> captions,
                   std::span<const RouteStep> route);

}  // namespace errand::sketch
