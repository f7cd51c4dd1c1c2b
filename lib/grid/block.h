#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/grid/cost_field.h"

namespace errand::grid {

// Where a block lies. One of level 0 is 16 cells wide, and each level joins 4 x 4 blocks of the one below.
struct Square {
  static constexpr int kLevels = 3;
  static constexpr int kPartsAcross = 4;
  static constexpr int kParts = kPartsAcross * kPartsAcross;

  int level = 0;
  Cell corner;

  static constexpr int side_bits(int level) { return 4 + 2 * level; }
  static constexpr int side_at(int level) { return 1 << side_bits(level); }
  static Square around(Cell cell, int level) {
    return {level, {cell.x & -side_at(level), cell.y & -side_at(level)}};
  }

  bool operator==(const Square&) const = default;
  int side() const { return side_at(level); }
  // Its cells, outline included. They may reach beyond the grid.
  Rect rect() const { return {corner.x, corner.y, corner.x + side() + 1, corner.y + side() + 1}; }
  Square part(int index) const {
    const int step = side_at(level - 1);
    return {level - 1, corner + Cell{index % kPartsAcross * step, index / kPartsAcross * step}};
  }
};

// A square of the cost field, reduced to a few gates on its outline and the costs between them.
// Neighbouring blocks share their outlines, and choose the same gates there. This is a view of its words:
// the number of gates, the exponent of the costs' unit, x and y of each gate, and a triangle of costs.
class Block {
 public:
  using Word = uint16_t;
  // Costs from this one up mean that there is no way.
  static constexpr float kFar = 1e30F;

  explicit Block(const Word* words) : words_(words) {}
  // `costs` holds, for each gate in turn, those to the gates before it.
  static std::vector<Word> encode(std::span<const Cell> gates, std::span<const float> costs);

  int gate_count() const { return words_[0]; }
  // From the block's corner.
  Cell gate(int index) const { return {words_[kHeader + 2 * index], words_[kHeader + 2 * index + 1]}; }
  // The gate count if there is no gate there.
  int index_of(Cell offset) const;

  // Calls `visit(other gate, cost)` for each that has a way to this one.
  template <typename Visit>
  void for_each_way(int from, Visit visit) const {
    const int count = gate_count();
    const float unit = kFinestUnit * static_cast<float>(1 << words_[1]);
    const Word* costs = &words_[kHeader + 2 * count];
    const auto way = [&](int to, Word stored) {
      if (stored != kNoWay) visit(to, static_cast<float>(stored) * unit);
    };
    for (int to = 0; to < from; ++to) way(to, costs[from * (from - 1) / 2 + to]);
    for (int to = from + 1; to < count; ++to) way(to, costs[to * (to - 1) / 2 + from]);
  }

  // Costs are rounded up to this many cells, or to a multiple in a block where they are high.
  static constexpr float kFinestUnit = 1.0F / 64;

 private:
  static constexpr int kHeader = 2;
  static constexpr Word kNoWay = UINT16_MAX;

  const Word* words_;
};

// A block of level 0, from its cells.
std::vector<Block::Word> sweep_block(const CostField& field, const Square& square);
// From any passable cell of such a block to each of its gates.
std::vector<float> costs_to_gates(const CostField& field, const Block& block, Cell from);
// A block of a higher level, from its parts.
std::vector<Block::Word> join_blocks(const CostField& field, const Square& square,
                                     std::span<const Block> parts);

}  // namespace errand::grid
