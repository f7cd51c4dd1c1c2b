#pragma once

#include <cmath>
#include <numbers>
#include <span>
#include <vector>

namespace errand {

struct Point {
  double x = 0;
  double y = 0;

  bool operator==(const Point&) const = default;
};

inline Point operator+(Point a, Point b) {
  return {a.x + b.x, a.y + b.y};
}
inline Point operator-(Point a, Point b) {
  return {a.x - b.x, a.y - b.y};
}
inline Point operator*(Point a, double scale) {
  return {a.x * scale, a.y * scale};
}
inline double dot(Point a, Point b) {
  return a.x * b.x + a.y * b.y;
}
inline double cross(Point a, Point b) {
  return a.x * b.y - a.y * b.x;
}
inline double norm(Point a) {
  return std::sqrt(dot(a, a));
}
inline double distance(Point a, Point b) {
  return norm(a - b);
}
inline double bearing(Point from, Point to) {
  return std::atan2(to.y - from.y, to.x - from.x);
}

// The same angle within [-pi, pi].
inline double wrap_angle(double angle) {
  return std::remainder(angle, 2 * std::numbers::pi);
}

// A frame, given in its parent's coordinates.
struct Pose {
  double x = 0;
  double y = 0;
  double yaw = 0;

  bool operator==(const Pose&) const = default;
  Point position() const { return {x, y}; }

  Point to_parent(Point local) const {
    if (yaw == 0) return local + position();
    const double c = std::cos(yaw);
    const double s = std::sin(yaw);
    return {x + c * local.x - s * local.y, y + s * local.x + c * local.y};
  }
  Point to_local(Point outer) const { return Pose{0, 0, -yaw}.to_parent(outer - position()); }

  Pose to_parent(const Pose& local) const {
    const Point at = to_parent(local.position());
    return {at.x, at.y, wrap_angle(yaw + local.yaw)};
  }
  Pose to_local(const Pose& outer) const {
    const Point at = to_local(outer.position());
    return {at.x, at.y, wrap_angle(outer.yaw - yaw)};
  }
};

struct Box {
  Point low{HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL};

  void include(Point p) {
    low = {p.x < low.x ? p.x : low.x, p.y < low.y ? p.y : low.y};
    high = {p.x > high.x ? p.x : high.x, p.y > high.y ? p.y : high.y};
  }
  bool empty() const { return low.x > high.x; }
  bool contains(Point p) const { return p.x >= low.x && p.x <= high.x && p.y >= low.y && p.y <= high.y; }
  Box grown(double margin) const { return {low - Point{margin, margin}, high + Point{margin, margin}}; }
};

using Polyline = std::vector<Point>;

// Any planar geometry. With `filled`, the parts are closed rings read by the even-odd rule, which
// covers holes and multipolygons; otherwise they are lines or single points.
struct Shape {
  std::vector<Polyline> parts;
  bool filled = false;

  bool operator==(const Shape&) const = default;
  bool empty() const { return parts.empty(); }
};

double length(std::span<const Point> line);
Point nearest_on_segment(Point p, Point a, Point b);
Box bounds(const Shape& shape);
// The box, filled.
Shape rectangle(const Box& box);
double area(const Shape& shape);
bool contains(const Shape& shape, Point p);
// The point of the shape that is closest to `p`: `p` itself inside a filled one.
Point nearest_point(const Shape& shape, Point p);
double distance(const Shape& shape, Point p);
// A point that stands for the shape: its centroid, moved inside where that lies outside.
Point inner_point(const Shape& shape);
Shape to_parent(const Pose& frame, Shape shape);

}  // namespace errand
