#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numbers>

#include "lib/grid/occupancy_grid.h"

// Moving between cell centres in eight directions.
namespace errand::grid {

inline Cell operator+(Cell a, Cell b) {
  return {a.x + b.x, a.y + b.y};
}
inline Cell operator-(Cell a, Cell b) {
  return {a.x - b.x, a.y - b.y};
}

// East, north, west, south.
constexpr std::array<Cell, 4> kStraightSteps{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

inline int sign(int value) {
  return static_cast<int>(value > 0) - static_cast<int>(value < 0);
}
inline Cell step_towards(Cell from, Cell to) {
  return {sign(to.x - from.x), sign(to.y - from.y)};
}

// The length of the shortest way where nothing is in it.
inline double octile(Cell a, Cell b) {
  const int dx = std::abs(a.x - b.x);
  const int dy = std::abs(a.y - b.y);
  return std::max(dx, dy) + (std::numbers::sqrt2 - 1) * std::min(dx, dy);
}

// In grid units.
inline Point middle_of(Cell cell) {
  return {cell.x + 0.5, cell.y + 0.5};
}
inline Cell cell_of(Point in_grid) {
  return {static_cast<int>(std::floor(in_grid.x)), static_cast<int>(std::floor(in_grid.y))};
}

}  // namespace errand::grid
