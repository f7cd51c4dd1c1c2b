#pragma once

#include <complex>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "cli/io/document.h"
#include "lib/base/geometry.h"

namespace errand::cli::rmf {

// From longitude and latitude to metres east and north, in the projection with this EPSG code.
using Projection = std::function<Point(int epsg, Point degrees)>;

// From a level's drawing to the building's frame: a flip of y for pixels or a projection for degrees, then a
// turn, a scale and a shift.
struct Placement {
  bool flips_y = true;
  std::complex<double> factor = 1;
  std::complex<double> shift = 0;
  std::function<Point(Point)> project = {};

  Point apply(Point drawn) const;
};

// A placement for each level, by name. As in Open-RMF, the frame is the reference level's drawing, scaled by
// its measurements, and other levels are fitted to it by the fiducials that they share.
std::map<std::string, Placement> align_levels(const Node& building, std::optional<double> scale,
                                              const Projection& project);

const Node& reference_level(const Node& building);
// The vertex that `index` refers to.
const Node& vertex_at(const Node& level, const Node& index);

}  // namespace errand::cli::rmf
