#include "lib/tags/obstacles.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::tags {
namespace {

constexpr int kBucketsPerSide = 32;
// Touching counts as meeting, whichever way the rounding falls.
constexpr double kTouching = 1e-9;

bool overlap(const Box& a, const Box& b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

Box swept_box(Point a, Point b, double radius) {
  Box box;
  box.include(a);
  box.include(b);
  return box.grown(radius + kTouching);
}

bool segments_within(Point a, Point b, Point c, Point d, double gap) {
  const double side_of_a = cross(d - c, a - c);
  const double side_of_b = cross(d - c, b - c);
  // Most hops stay well to one side of most edges, which needs no root or division to tell.
  const double nearer = std::min(side_of_a * side_of_a, side_of_b * side_of_b);
  if (side_of_a * side_of_b > 0 && nearer > (gap + kTouching) * (gap + kTouching) * dot(d - c, d - c))
    return false;
  if (side_of_a * side_of_b < 0 && cross(b - a, c - a) * cross(b - a, d - a) < 0) return true;
  const auto near = [&](Point p, Point from, Point to) {
    return distance(p, nearest_on_segment(p, from, to)) <= gap + kTouching;
  };
  return near(a, c, d) || near(b, c, d) || near(c, a, b) || near(d, a, b);
}

bool meets(const Shape& shape, Point a, Point b, double radius) {
  for (const Polyline& part : shape.parts) {
    if (part.size() == 1 && segments_within(a, b, part[0], part[0], radius)) return true;
    for (size_t i = 1; i < part.size(); ++i) {
      if (i % 4096 == 0) poll_cancel();
      if (segments_within(a, b, part[i - 1], part[i], radius)) return true;
    }
  }
  return shape.filled && contains(shape, a);
}

bool meets_cell(grid::Cell cell, Point a, Point b, double radius) {
  const Point low{static_cast<double>(cell.x), static_cast<double>(cell.y)};
  const Point high = low + Point{1, 1};
  const Point upper_left{low.x, high.y};
  const Point lower_right{high.x, low.y};
  return Box{low, high}.contains(a) || segments_within(a, b, low, lower_right, radius) ||
         segments_within(a, b, lower_right, high, radius) ||
         segments_within(a, b, high, upper_left, radius) || segments_within(a, b, upper_left, low, radius);
}

}  // namespace

Obstacles::Obstacles(std::vector<Shape> shapes, std::shared_ptr<const grid::OccupancyGrid> map,
                     std::vector<OneWayDoor> one_way_doors)
    : shapes_(std::move(shapes)),
      map_(std::move(map)),
      one_way_doors_(std::move(one_way_doors)),
      buckets_(size_t{kBucketsPerSide} * kBucketsPerSide) {
  std::erase_if(shapes_, [](const Shape& shape) { return shape.empty(); });
  for (const Shape& shape : shapes_) {
    boxes_.push_back(bounds(shape));
    extent_.include(boxes_.back().low);
    extent_.include(boxes_.back().high);
  }
  const Point size = extent_.high - extent_.low;
  bucket_size_ = std::max({size.x / kBucketsPerSide, size.y / kBucketsPerSide, 0.5});
  for (uint32_t shape = 0; shape < shapes_.size(); ++shape) {
    poll_cancel();
    const auto [low, high] = buckets_under(boxes_[shape]);
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) buckets_[y * kBucketsPerSide + x].push_back(shape);
    }
  }
}

Obstacles::BucketRange Obstacles::buckets_under(const Box& box) const {
  const auto along = [&](double offset) {
    const double bucket = offset / bucket_size_;
    return bucket > 0 ? static_cast<int>(std::min(bucket, kBucketsPerSide - 1.0)) : 0;
  };
  return {{along(box.low.x - extent_.low.x), along(box.low.y - extent_.low.y)},
          {along(box.high.x - extent_.low.x), along(box.high.y - extent_.low.y)}};
}

bool Obstacles::clear(Point a, Point b, double radius) const {
  const Box swept = swept_box(a, b, radius);
  const auto [low, high] = buckets_under(swept);
  for (int y = low.y; y <= high.y; ++y) {
    for (int x = low.x; x <= high.x; ++x) {
      for (const uint32_t shape : buckets_[y * kBucketsPerSide + x]) {
        if (overlap(swept, boxes_[shape]) && meets(shapes_[shape], a, b, radius)) return false;
      }
    }
  }
  return clear_of_map(a, b, radius);
}

bool Obstacles::wrong_way(Point from, Point to) const {
  return std::ranges::any_of(one_way_doors_,
                             [&](const OneWayDoor& door) { return door.is_passed_wrongly(from, to); });
}

bool Obstacles::clear_of_map(Point a, Point b, double radius) const {
  if (map_ == nullptr) return true;
  const grid::Frame& frame = map_->frame;
  a = frame.to_grid(a);
  b = frame.to_grid(b);
  radius /= frame.resolution;
  const Box swept = swept_box(a, b, radius);
  // Beyond the map is unknown.
  if (!(swept.low.x >= 0 && swept.low.y >= 0 && swept.high.x < frame.width && swept.high.y < frame.height)) {
    return false;
  }
  for (int y = static_cast<int>(swept.low.y); y <= swept.high.y; ++y) {
    poll_cancel();
    for (int x = static_cast<int>(swept.low.x); x <= swept.high.x; ++x) {
      if (!grid::is_open(map_->at({x, y})) && meets_cell({x, y}, a, b, radius)) return false;
    }
  }
  return true;
}

size_t Obstacles::bytes() const {
  size_t total = boxes_.size() * (sizeof(Box) + sizeof(Shape)) + (map_ ? map_->cells.size() : 0);
  for (const auto& bucket : buckets_)
    total += sizeof(std::vector<uint32_t>) + bucket.size() * sizeof(uint32_t);
  for (const Shape& shape : shapes_) {
    for (const Polyline& part : shape.parts) total += sizeof(Polyline) + part.size() * sizeof(Point);
  }
  return total;
}

}  // namespace errand::tags
