#pragma once

#include <span>
#include <vector>

#include "lib/grid/bit_grid.h"
#include "lib/grid/steps.h"

namespace errand::grid {

// The potential field of safe paths, as a cost for each metre driven, so it has no local minima. With
// `gap` between the robot's side and the nearest obstacle, a cell weighs 1 + 4 (1 - gap / margin)^2
// up to the margin and 1 beyond it. All lengths here are in cells.
class CostField {
 public:
  static constexpr int kUnitWeight = 32;
  static constexpr int kMostWeight = 5 * kUnitWeight;

  CostField(const BitGrid& open, double radius, double margin);

  // Takes in a change of `open`, and returns the cells whose weights may differ now.
  Rect update(const BitGrid& open, const Rect& changed);

  // In units of kUnitWeight; 0 where the robot does not fit. Cells of the border may be asked too.
  uint8_t weight(Cell cell) const { return *weights_from(cell); }
  // Those of the cell and of the rest of its row.
  const uint8_t* weights_from(Cell cell) const {
    return &weights_[static_cast<size_t>(cell.y + 1) * stride_ + cell.x + 1];
  }
  // From 0 where there is room to spare, to 1 where the robot just fits.
  double tightness(Cell cell) const {
    return static_cast<double>(weight(cell) - kUnitWeight) / (kMostWeight - kUnitWeight);
  }
  // Where the robot fits.
  const BitGrid& passable() const { return passable_; }
  // Cells that weigh no more than this have a whole cell to spare on every side.
  int roomy_weight() const { return weight_at_gap(1) - 1; }
  double margin() const { return margin_; }
  size_t bytes() const { return weights_.size() + passable_.bytes(); }

 private:
  int weight_at_gap(double gap) const;

  double radius_;
  double margin_;
  int stride_;
  std::vector<uint8_t> weights_;
  BitGrid passable_;
};

}  // namespace errand::grid
