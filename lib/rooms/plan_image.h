#pragma once

#include <opencv2/core.hpp>

#include "lib/base/geometry.h"

namespace errand::rooms {

// A piece of a floor as a picture, non-zero where it is solid. Points are in pixels, with whole
// numbers at pixel centres; every length that goes in or out is in metres.
class PlanImage {
 public:
  PlanImage(cv::Mat1b solid, double pixel_size) : solid_(std::move(solid)), pixel_size_(pixel_size) {}

  const cv::Mat1b& pixels() const { return solid_; }
  double pixel_size() const { return pixel_size_; }
  double metres(Point a, Point b) const { return distance(a, b) * pixel_size_; }
  Point moved(Point from, Point direction, double metres) const {
    return from + direction * (metres / pixel_size_);
  }

  // Everything outside the picture is solid.
  bool solid(Point p) const;

  struct Hit {
    Point pixel;
    double range = 0;
    bool found = false;
  };
  // The first solid pixel along a unit direction, by the traversal of Amanatides and Woo (1987), which cannot
  // slip through a diagonal wall.
  Hit cast(Point from, Point direction, double limit) const;
  // The same for a ray that starts inside a wall: the first solid pixel after it came out.
  Hit cast_from_wall(Point from, Point direction, double limit) const;
  // How far it stays solid along a unit direction, give or take a pixel to either side if `loosely`.
  double solid_run(Point from, Point direction, double limit, bool loosely) const;

  void draw_wall(Point a, Point b);

 private:
  cv::Mat1b solid_;
  double pixel_size_;
};

inline Point to_point(cv::Point p) {
  return {static_cast<double>(p.x), static_cast<double>(p.y)};
}
inline cv::Point to_pixel(Point p) {
  return {cvRound(p.x), cvRound(p.y)};
}
inline Point unit(Point v) {
  return v * (1 / norm(v));
}
inline Point left_of(Point direction) {
  return {-direction.y, direction.x};
}
inline Point turned(Point direction, double angle) {
  return Pose{0, 0, angle}.to_parent(direction);
}
constexpr double degrees(double angle) {
  return angle * std::numbers::pi / 180;
}

}  // namespace errand::rooms
