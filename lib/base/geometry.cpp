#include "lib/base/geometry.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/lines.h"

namespace errand {
namespace {

// Metres. Absorbs the rounding of a point that was meant to lie on a line.
constexpr double kTouching = 1e-9;

// Calls `visit(a, b)` for each edge. A lone point is an edge of no length.
template <typename Visit>
void for_each_edge(const Shape& shape, Visit visit) {
  for (const Polyline& part : shape.parts) {
    for (size_t i = 1; i < part.size(); ++i) visit(part[i - 1], part[i]);
    if (part.size() == 1 || (shape.filled && !part.empty())) visit(part.back(), part.front());
  }
}

// Where the horizontal line at `y` meets the outline, from left to right.
std::vector<double> crossings_at(const Shape& shape, double y) {
  std::vector<double> xs;
  for_each_edge(shape, [&](Point a, Point b) {
    if ((a.y > y) != (b.y > y)) xs.push_back(a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x));
  });
  std::erase_if(xs, [](double x) { return std::isnan(x); });
  std::sort(xs.begin(), xs.end());
  return xs;
}

bool ring_contains(const Polyline& ring, Point p) {
  bool inside = false;
  for (size_t i = 0, before = ring.size() - 1; i < ring.size(); before = i++) {
    const Point a = ring[before];
    const Point b = ring[i];
    if ((a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x)) inside = !inside;
  }
  return inside;
}

struct Mass {
  double area = 0;
  Point moment;
};

// A ring inside an odd number of other rings is a hole, whichever way it winds.
Mass mass_of(const Shape& shape) {
  Mass total;
  if (!shape.filled) return total;
  for (const Polyline& ring : shape.parts) {
    if (ring.size() < 3) continue;
    poll_cancel();
    Mass own;
    for (size_t i = 2; i < ring.size(); ++i) {
      const double triangle = cross(ring[i - 1] - ring[0], ring[i] - ring[0]) / 2;
      own.area += triangle;
      own.moment = own.moment + (ring[0] + ring[i - 1] + ring[i]) * (triangle / 3);
    }
    const Point on_ring = (ring[0] + ring[1]) * 0.5;
    bool hole = false;
    for (const Polyline& other : shape.parts) {
      if (&other != &ring && ring_contains(other, on_ring)) hole = !hole;
    }
    const double sign = (own.area < 0) != hole ? -1 : 1;
    total.area += sign * own.area;
    total.moment = total.moment + own.moment * sign;
  }
  return total;
}

}  // namespace

double length(std::span<const Point> line) {
  double total = 0;
  for (size_t i = 1; i < line.size(); ++i) total += distance(line[i - 1], line[i]);
  return total;
}

Polyline densified(const Polyline& line, double spacing) {
  constexpr double kSamePoint = 1e-6;
  Polyline dense;
  for (const Point to : line) {
    if (!dense.empty()) {
      const Point from = dense.back();
      if (distance(from, to) < kSamePoint) continue;
      const int pieces = static_cast<int>(std::ceil(distance(from, to) / spacing - kSamePoint));
      for (int piece = 1; piece < pieces; ++piece)
        dense.push_back(from + (to - from) * (1.0 * piece / pieces));
    }
    dense.push_back(to);
  }
  return dense;
}

Point nearest_on_segment(Point p, Point a, Point b) {
  const double squared = dot(b - a, b - a);
  if (squared == 0) return a;
  return a + (b - a) * std::clamp(dot(p - a, b - a) / squared, 0.0, 1.0);
}

Box bounds(const Shape& shape) {
  Box box;
  for (const Polyline& part : shape.parts) {
    for (const Point p : part) box.include(p);
  }
  return box;
}

Shape rectangle(const Box& box) {
  return {{{box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}, box.low}}, true};
}

double area(const Shape& shape) {
  return mass_of(shape).area;
}

bool contains(const Shape& shape, Point p) {
  // A shape may have any number of corners, and callers ask this, or its distance, for each cell or room.
  poll_cancel();
  bool inside = false;
  for (const Polyline& ring : shape.parts) inside = inside != ring_contains(ring, p);
  return shape.filled && inside;
}

Point nearest_point(const Shape& shape, Point p) {
  if (contains(shape, p)) return p;
  Point best = p;
  double best_squared = HUGE_VAL;
  for_each_edge(shape, [&](Point a, Point b) {
    const Point candidate = nearest_on_segment(p, a, b);
    const double squared = dot(candidate - p, candidate - p);
    if (squared < best_squared) {
      best = candidate;
      best_squared = squared;
    }
  });
  return best;
}

double distance(const Shape& shape, Point p) {
  return shape.empty() ? HUGE_VAL : distance(nearest_point(shape, p), p);
}

double distance(const Shape& shape, Point from, Point to) {
  if (contains(shape, from)) return 0;
  double least = HUGE_VAL;
  for_each_edge(shape, [&](Point a, Point b) {
    const auto straddles = [](Point p, Point q, Point r, Point s) {
      return cross(q - p, r - p) * cross(q - p, s - p) < 0;
    };
    if (straddles(a, b, from, to) && straddles(from, to, a, b)) least = 0;
    for (const Point end : {from, to}) least = std::min(least, distance(end, nearest_on_segment(end, a, b)));
    for (const Point end : {a, b}) least = std::min(least, distance(end, nearest_on_segment(end, from, to)));
  });
  return least < kTouching ? 0 : least;
}

Point inner_point(const Shape& shape) {
  const Box box = bounds(shape);
  const Mass mass = mass_of(shape);
  if (!(mass.area > 0)) return nearest_point(shape, (box.low + box.high) * 0.5);
  const Point centroid = mass.moment * (1 / mass.area);
  if (contains(shape, centroid)) return centroid;

  Point best = nearest_point(shape, centroid);
  double widest = 0;
  const double y = crossings_at(shape, centroid.y).empty() ? best.y + 1e-6 : centroid.y;
  const std::vector<double> xs = crossings_at(shape, y);
  for (size_t i = 1; i < xs.size(); i += 2) {
    if (xs[i] - xs[i - 1] > widest) {
      widest = xs[i] - xs[i - 1];
      best = {(xs[i] + xs[i - 1]) / 2, y};
    }
  }
  return best;
}

Shape to_parent(const Pose& frame, Shape shape) {
  for (Polyline& part : shape.parts) {
    for (Point& p : part) p = frame.to_parent(p);
  }
  return shape;
}

}  // namespace errand
