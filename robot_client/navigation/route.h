#pragma once

#include <cstddef>

#include "lib/base/lines.h"

// How a robot that drives by the map gets along its plans.
namespace errand::navigation {

// The points from `first` to `last`, both included.
Polyline part_of(const Polyline& route, size_t first, size_t last);
// The first point that lies at least this far along the route from `index`, or its last.
size_t index_after(const Polyline& route, size_t index, double metres);

}  // namespace errand::navigation
