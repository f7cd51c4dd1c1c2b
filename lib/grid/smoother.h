#pragma once

#include <span>
#include <vector>

#include "lib/grid/cost_field.h"

namespace errand::grid {

// Turns a path of cells into straight runs and rounded bends. A change is made only where the robot
// fits along it and it costs no more. Works in grid units.
class Smoother {
 public:
  Smoother(const BitGrid& open, const CostField& field, double radius, const Fence* fence = nullptr);

  // `start` and `goal` are the exact ends, in or near the first and the last cell.
  Polyline smooth(Point start, const std::vector<Cell>& cells, Point goal) const;
  // The weights summed along the line; infinite where the robot does not fit, and perhaps where the sum is
  // above `most`.
  double cost(Point a, Point b, double most = HUGE_VAL) const;
  double cost(std::span<const Point> line) const;

 private:
  // 0 where no line may pass.
  int weight_for_a_line(Cell cell) const;
  template <bool Steep>
  double cost_by_columns(Point a, Point b, double most) const;
  Polyline straightened(const Polyline& line) const;
  Polyline rounded(const Polyline& line) const;

  const BitGrid& open_;
  const CostField& field_;
  const Fence* fence_;
  double radius_;
  int roomy_weight_;
};

}  // namespace errand::grid
