#include "lib/grid/raster.h"

#include "lib/base/cancel.h"

namespace errand::grid {
namespace {

// In cells. Absorbs the rounding of an edge that was meant to lie on a cell border.
constexpr double kEdgeSlack = 1e-6;

int clamped(double value, int limit) {
  return static_cast<int>(std::clamp(value, 0.0, static_cast<double>(limit)));
}

template <typename Visit>
void for_each_grid_edge(const Frame& frame, const Shape& shape, Visit visit) {
  for (const Polyline& part : shape.parts) {
    if (part.empty()) continue;
    Point a = frame.to_grid(shape.filled ? part.back() : part.front());
    for (const Point corner : part) {
      poll_cancel();
      const Point b = frame.to_grid(corner);
      if (a.y <= b.y) {
        visit(a, b);
      } else {
        visit(b, a);
      }
      a = b;
    }
  }
}

double x_at(Point low, Point high, double y) {
  return low.x + (y - low.y) / (high.y - low.y) * (high.x - low.x);
}

}  // namespace

Rect cells_under(const Frame& frame, const Box& box) {
  if (box.empty()) return {};
  Box in_grid;
  for (const Point corner : {box.low, box.high, Point{box.low.x, box.high.y}, Point{box.high.x, box.low.y}}) {
    in_grid.include(frame.to_grid(corner));
  }
  return {clamped(in_grid.low.x - kEdgeSlack, frame.width), clamped(in_grid.low.y - kEdgeSlack, frame.height),
          clamped(in_grid.high.x + 1 + kEdgeSlack, frame.width),
          clamped(in_grid.high.y + 1 + kEdgeSlack, frame.height)};
}

Polyline outline(const Frame& frame, const Rect& rect) {
  const auto corner = [&](int x, int y) {
    return frame.to_floor({static_cast<double>(x), static_cast<double>(y)});
  };
  return {corner(rect.x0, rect.y0), corner(rect.x1, rect.y0), corner(rect.x1, rect.y1),
          corner(rect.x0, rect.y1)};
}

void cells_inside(const Frame& frame, const Shape& shape, const RunVisitor& visit) {
  const Rect rect = cells_under(frame, bounds(shape));
  if (!shape.filled || rect.empty()) return;
  std::vector<std::vector<int>> crossings(rect.height());
  for_each_grid_edge(frame, shape, [&](Point low, Point high) {
    const int last = std::min(rect.y1, clamped(std::ceil(high.y - 0.5), frame.height));
    for (int y = std::max(rect.y0, clamped(std::ceil(low.y - 0.5), frame.height)); y < last; ++y) {
      crossings[y - rect.y0].push_back(clamped(std::ceil(x_at(low, high, y + 0.5) - 0.5), frame.width));
    }
  });
  for (int y = rect.y0; y < rect.y1; ++y) {
    poll_cancel();
    std::vector<int>& xs = crossings[y - rect.y0];
    std::sort(xs.begin(), xs.end());
    for (size_t i = 1; i < xs.size(); i += 2) {
      if (xs[i - 1] < xs[i]) visit(y, xs[i - 1], xs[i]);
    }
  }
}

void cells_touched(const Frame& frame, const Shape& shape, const RunVisitor& visit) {
  cells_inside(frame, shape, visit);
  const double inset = shape.filled ? kEdgeSlack : -kEdgeSlack;
  for_each_grid_edge(frame, shape, [&](Point low, Point high) {
    const int last = clamped(std::ceil(high.y - inset), frame.height);
    for (int y = clamped(std::floor(low.y + inset), frame.height); y < last; ++y) {
      const bool level = high.y - low.y < kEdgeSlack;
      const double from = level ? low.x : x_at(low, high, std::clamp<double>(y, low.y, high.y));
      const double to = level ? high.x : x_at(low, high, std::clamp<double>(y + 1, low.y, high.y));
      const int x0 = clamped(std::floor(std::min(from, to) + inset), frame.width);
      const int x1 = clamped(std::ceil(std::max(from, to) - inset), frame.width);
      if (x0 < x1) visit(y, x0, x1);
    }
  });
}

}  // namespace errand::grid
