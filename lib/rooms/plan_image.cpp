#include "lib/rooms/plan_image.h"

#include <opencv2/imgproc.hpp>

namespace errand::rooms {

bool PlanImage::solid(Point p) const {
  const cv::Point pixel = to_pixel(p);
  return !cv::Rect(0, 0, solid_.cols, solid_.rows).contains(pixel) || solid_(pixel) != 0;
}

PlanImage::Hit PlanImage::cast(Point from, Point direction, double limit) const {
  Point pixel = to_point(to_pixel(from));
  const Point step{std::copysign(1.0, direction.x), std::copysign(1.0, direction.y)};
  const Point per_pixel{pixel_size_ / std::max(std::abs(direction.x), 1e-9),
                        pixel_size_ / std::max(std::abs(direction.y), 1e-9)};
  Point next{(0.5 + (pixel.x - from.x) * step.x) * per_pixel.x,
             (0.5 + (pixel.y - from.y) * step.y) * per_pixel.y};
  for (double range = 0; range <= limit;) {
    if (solid(pixel)) return {pixel, range, true};
    range = std::min(next.x, next.y);
    if (next.x < next.y) {
      pixel.x += step.x;
      next.x += per_pixel.x;
    } else {
      pixel.y += step.y;
      next.y += per_pixel.y;
    }
  }
  return {pixel, limit, false};
}

PlanImage::Hit PlanImage::cast_from_wall(Point from, Point direction, double limit) const {
  // A pixel's head start keeps the ray off the ragged edge of its own wall.
  const double inside = solid_run(from, direction, limit, false) + pixel_size_ / 2;
  Hit hit = cast(moved(from, direction, inside), direction, limit - inside);
  hit.range += inside;
  return hit;
}

double PlanImage::solid_run(Point from, Point direction, double limit, bool loosely) const {
  const Point side = left_of(direction) * 0.75;
  for (int half_pixels = 0; half_pixels * pixel_size_ / 2 < limit; ++half_pixels) {
    const Point p = from + direction * (half_pixels / 2.0);
    if (!solid(p) && !(loosely && (solid(p + side) || solid(p - side)))) return half_pixels * pixel_size_ / 2;
  }
  return limit;
}

void PlanImage::draw_wall(Point a, Point b) {
  cv::line(solid_, to_pixel(a), to_pixel(b), 255, 1, cv::LINE_8);
}

}  // namespace errand::rooms
