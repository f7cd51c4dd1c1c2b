#pragma once

#include <array>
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

  // Weights are kept in square patches. Open floor, solid wall and straight walls recur, and are kept once.
  static constexpr int kPatchSide = 8;
  using PatchId = uint32_t;

  CostField(const BitGrid& open, double radius, double margin);

  // Takes in a change of `open`, and returns the cells whose weights may differ now. If that is all of them,
  // patches have new ids.
  Rect update(const BitGrid& open, const Rect& changed);

  // In units of kUnitWeight; 0 where the robot does not fit. Cells of the border may be asked too.
  uint8_t weight(Cell cell) const {
    return patches_[ids_[slot_of(cell)]][(cell.y & kInPatch) * kPatchSide + (cell.x & kInPatch)];
  }
  // Patches with the same id have the same weights. The cell may lie beyond the grid.
  PatchId patch_around(Cell cell) const {
    return passable_.rect().contains(cell) ? ids_[slot_of(cell)] : kSolid;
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
  size_t bytes() const {
    return (ids_.size() + recent_.size()) * sizeof(PatchId) + patches_.size() * sizeof(Patch) +
           passable_.bytes();
  }

 private:
  using Patch = std::array<uint8_t, size_t{kPatchSide} * kPatchSide>;
  static constexpr int kInPatch = kPatchSide - 1;
  static constexpr PatchId kSolid = 0;

  size_t slot_of(Cell cell) const {
    return size_t{static_cast<unsigned>(cell.y + kPatchSide) / kPatchSide} * stride_ +
           static_cast<unsigned>(cell.x + kPatchSide) / kPatchSide;
  }
  int weight_at_gap(double gap) const;
  void forget_patches();
  void store_patches(const Rect& strip, std::span<const uint8_t> weights, size_t row_size);
  PatchId id_of(const Patch& patch);

  double radius_;
  double margin_;
  // Of the patches, with a border of one.
  int stride_;
  std::vector<PatchId> ids_;
  std::vector<Patch> patches_;
  // By a hash of the weights: the last patch that had it.
  std::vector<PatchId> recent_;
  BitGrid passable_;
};

}  // namespace errand::grid
