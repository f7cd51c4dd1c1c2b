#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "lib/base/geometry.h"
#include "lib/grid/occupancy_grid.h"
#include "lib/plan/restrictions.h"

namespace errand::tags {

using plan::OneWayDoor;

// What stands in one robot's way on one surface, in floor coordinates.
class Obstacles {
 public:
  // `map` may be null. Where it is not, everything but its open cells is in the way too.
  explicit Obstacles(std::vector<Shape> shapes, std::shared_ptr<const grid::OccupancyGrid> map = nullptr,
                     std::vector<OneWayDoor> one_way_doors = {});

  // Whether a disc that moves straight from `a` to `b` touches nothing.
  bool clear(Point a, Point b, double radius) const;
  // The same, for the map alone.
  bool clear_of_map(Point a, Point b, double radius) const;

  bool wrong_way(Point from, Point to) const;

  size_t bytes() const;

 private:
  // The buckets that a box overlaps, both ends included.
  struct BucketRange {
    grid::Cell low;
    grid::Cell high;
  };
  BucketRange buckets_under(const Box& box) const;

  std::vector<Shape> shapes_;
  std::vector<Box> boxes_;
  std::shared_ptr<const grid::OccupancyGrid> map_;
  std::vector<OneWayDoor> one_way_doors_;
  Box extent_;
  double bucket_size_ = 1;
  std::vector<std::vector<uint32_t>> buckets_;
};

}  // namespace errand::tags
