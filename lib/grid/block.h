#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/grid/cost_field.h"

namespace errand::grid {

// A square of the cost field, reduced to a few gates on its outline and the exact costs between them.
// Neighbouring blocks share their outlines, and choose the same gates there.
class Block {
 public:
  static constexpr int kSide = 16;

  Block(const CostField& field, Cell corner);

  // The cells of the block at this corner, outline included.
  static Rect window(const CostField& field, Cell corner);

  int gate_count() const { return static_cast<int>(gates_.size()); }
  // From the block's corner.
  Cell gate(int index) const { return {gates_[index].x, gates_[index].y}; }
  int index_of(Cell offset) const;
  // Negative if the block has no way between them.
  double cost(int a, int b) const {
    const uint16_t stored = costs_[a > b ? a * (a - 1) / 2 + b : b * (b - 1) / 2 + a];
    return stored == kNoWay ? -1 : stored * (1.0 / kCostScale);
  }
  // From any passable cell of the block to each gate, negative as above.
  std::vector<double> costs_from(const CostField& field, Cell corner, Cell from) const;

  size_t bytes() const {
    return sizeof(*this) + gates_.capacity() * sizeof(Gate) + costs_.capacity() * sizeof(uint16_t);
  }

 private:
  static constexpr uint16_t kNoWay = UINT16_MAX;
  static constexpr int kCostScale = 64;

  struct Gate {
    uint8_t x;
    uint8_t y;
  };

  std::vector<Gate> gates_;
  std::vector<uint16_t> costs_;  // a triangle
};

}  // namespace errand::grid
