#pragma once

#include <functional>
#include <span>

#include "lib/grid/bit_grid.h"

// Distances to the nearest edge of a closed cell, in cells. All that lies outside the grid is closed.
namespace errand::grid {

// Exact for any point of the segment, which is in grid units; `limit` where nothing is nearer than that.
double clearance(const BitGrid& open, Point a, Point b, double limit);
double clearance(const BitGrid& open, std::span<const Point> line);

// Gets row y of a rectangle: for each cell's centre, four times the squared distance.
using DistanceRowVisitor = std::function<void(int y, std::span<const int64_t> quadrupled_squares)>;

// Exact up to `reach` cells; greater distances are only known to be greater.
void distance_transform(const BitGrid& open, const Rect& rect, int reach, const DistanceRowVisitor& visit);

}  // namespace errand::grid
