#pragma once

#include <cstddef>

#include "lib/base/geometry.h"

// How the client gets along a planned path: leg by leg, round obstacles and past other robots.
namespace errand::navigation {

// Close enough that what holds at each point of a route holds between them, to a few centimetres.
constexpr double kRouteSpacing = 0.25;

// The same line with points at most kRouteSpacing apart, none repeated, and at least two.
Polyline as_route(const Polyline& line);
// The points from `first` to `last`, both included.
Polyline part_of(const Polyline& route, size_t first, size_t last);
// The first point that lies at least this far along the route from `index`, or its last.
size_t index_after(const Polyline& route, size_t index, double metres);
// The same backwards.
size_t index_before(const Polyline& route, size_t index, double metres);
// Whether any point of the route is nearer to the shape than that.
bool comes_within(const Polyline& route, const Shape& shape, double metres);

}  // namespace errand::navigation
