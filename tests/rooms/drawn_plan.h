#pragma once

#include <vector>

#include "lib/grid/occupancy_grid.h"

namespace errand::rooms {

inline Shape rectangle(double left, double bottom, double right, double top) {
  return {{{{left, bottom}, {right, bottom}, {right, top}, {left, top}}}, true};
}

// A plan in metres, from which maps of any resolution and direction are made. It starts solid.
class DrawnPlan {
 public:
  DrawnPlan& open(double left, double bottom, double right, double top) {
    strokes_.push_back({{{left, bottom}, {right, top}}, grid::kFree});
    return *this;
  }
  DrawnPlan& solid(double left, double bottom, double right, double top) {
    strokes_.push_back({{{left, bottom}, {right, top}}, grid::kOccupied});
    return *this;
  }

  // The plan stays where it is on the floor, and the grid's rows run at `yaw` to it.
  grid::OccupancyGrid map(double resolution = 0.05, double yaw = 0) const {
    const Pose turn{0, 0, yaw};
    Box extent;
    for (const Stroke& stroke : strokes_) {
      const auto [low, high] = stroke.box;
      for (const Point p : {low, high, Point{low.x, high.y}, Point{high.x, low.y}})
        extent.include(turn.to_local(p));
    }
    extent = extent.grown(1);
    const Point origin = turn.to_parent(extent.low);
    const Point size = (extent.high - extent.low) * (1 / resolution);
    grid::OccupancyGrid made(
        {static_cast<int>(size.x), static_cast<int>(size.y), resolution, {origin.x, origin.y, yaw}},
        grid::kUnknown);
    for (int y = 0; y < made.frame.height; ++y) {
      for (int x = 0; x < made.frame.width; ++x) {
        const Point centre = made.frame.centre({x, y});
        for (const Stroke& stroke : strokes_) {
          if (stroke.box.contains(centre)) made.at({x, y}) = stroke.value;
        }
      }
    }
    return made;
  }

 private:
  struct Stroke {
    Box box;
    uint8_t value;
  };
  std::vector<Stroke> strokes_;
};

// Three offices north of a corridor. Their doors are 0.9, 1.2 and 1.8 m wide.
inline DrawnPlan three_offices() {
  DrawnPlan plan;
  plan.open(0, 0, 12.4, 2).open(0, 2.2, 4, 6.2).open(4.2, 2.2, 8.2, 6.2).open(8.4, 2.2, 12.4, 6.2);
  return plan.open(1, 2, 1.9, 2.2).open(4.2, 2, 5.4, 2.2).open(9.4, 2, 11.2, 2.2);
}

}  // namespace errand::rooms
