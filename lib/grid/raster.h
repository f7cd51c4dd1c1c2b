#pragma once

#include <algorithm>
#include <functional>

#include "lib/grid/occupancy_grid.h"

namespace errand::grid {

// The cells from (x0, y0) up to, not including, (x1, y1).
struct Rect {
  int x0 = 0;
  int y0 = 0;
  int x1 = 0;
  int y1 = 0;

  bool operator==(const Rect&) const = default;
  int width() const { return x1 - x0; }
  int height() const { return y1 - y0; }
  bool empty() const { return x1 <= x0 || y1 <= y0; }
  size_t size() const { return empty() ? 0 : static_cast<size_t>(width()) * static_cast<size_t>(height()); }
  bool contains(Cell c) const { return c.x >= x0 && c.x < x1 && c.y >= y0 && c.y < y1; }
  size_t index(Cell c) const {
    return static_cast<size_t>(c.y - y0) * static_cast<size_t>(width()) + (c.x - x0);
  }
  Rect grown(int margin) const { return {x0 - margin, y0 - margin, x1 + margin, y1 + margin}; }
  Rect within(const Rect& other) const {
    return {std::max(x0, other.x0), std::max(y0, other.y0), std::min(x1, other.x1), std::min(y1, other.y1)};
  }
  Rect joined(const Rect& other) const {
    if (empty() || other.empty()) return empty() ? other : *this;
    return {std::min(x0, other.x0), std::min(y0, other.y0), std::max(x1, other.x1), std::max(y1, other.y1)};
  }
};

inline Rect whole(const Frame& frame) {
  return {0, 0, frame.width, frame.height};
}
inline Rect rect_of(Cell cell) {
  return {cell.x, cell.y, cell.x + 1, cell.y + 1};
}

// The cells of the frame that a box in floor coordinates may touch.
Rect cells_under(const Frame& frame, const Box& box);
// The outline of the cells, in floor coordinates.
Polyline outline(const Frame& frame, const Rect& rect);

// Gets the cells from x0 up to x1 of row y.
using RunVisitor = std::function<void(int y, int x0, int x1)>;

// Visits the cells whose centres lie in a filled shape.
void cells_inside(const Frame& frame, const Shape& shape, const RunVisitor& visit);
// Visits, perhaps more than once, every cell that a shape overlaps by more than its edge. A line
// overlaps the cells on both sides of it, so that nothing slips through.
void cells_touched(const Frame& frame, const Shape& shape, const RunVisitor& visit);

}  // namespace errand::grid
