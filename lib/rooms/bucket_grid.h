#pragma once

#include <algorithm>
#include <vector>

#include "lib/rooms/plan_image.h"

namespace errand::rooms {

// Finds the numbered things that may lie near a point of a plan, without looking at all of them.
class BucketGrid {
 public:
  BucketGrid(const PlanImage& plan, double reach)
      : reach_(reach / plan.pixel_size()),
        side_(std::max(reach_, 8.0)),
        columns_(static_cast<int>(plan.pixels().cols / side_) + 1),
        rows_(static_cast<int>(plan.pixels().rows / side_) + 1),
        squares_(static_cast<size_t>(columns_) * rows_) {}

  // A line from a to b, or a point given twice.
  void add(size_t number, Point a, Point b) {
    Box box;
    box.include(a);
    box.include(b);
    box = box.grown(reach_);
    for (int y = row(box.low); y <= row(box.high); ++y) {
      for (int x = column(box.low); x <= column(box.high); ++x) squares_[y * columns_ + x].push_back(number);
    }
  }

  // All that is within reach of the point, and some that is not, in the order of adding.
  const std::vector<size_t>& near(Point p) const { return squares_[row(p) * columns_ + column(p)]; }

 private:
  int column(Point p) const { return std::clamp(static_cast<int>(p.x / side_), 0, columns_ - 1); }
  int row(Point p) const { return std::clamp(static_cast<int>(p.y / side_), 0, rows_ - 1); }

  double reach_;
  double side_;
  int columns_;
  int rows_;
  std::vector<std::vector<size_t>> squares_;
};

}  // namespace errand::rooms
