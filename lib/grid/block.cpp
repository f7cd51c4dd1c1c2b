#include "lib/grid/block.h"

#include "lib/grid/cheapest_cells.h"
#include "lib/grid/source_costs.h"

namespace errand::grid {
namespace {

constexpr int kSide = Square::side_at(0);
constexpr int kCells = kSide + 1;
constexpr int kPadded = kCells + 2;
constexpr float kFar = Block::kFar;

int padded_index(Cell offset) {
  return (offset.y + 1) * kPadded + offset.x + 1;
}

// Costs from several sources at once, by sweeping the block up and down until nothing improves.
class BlockSweep {
 public:
  BlockSweep(const CostField& field, Cell corner) {
    const Rect window = Square{0, corner}.rect().within(field.passable().rect());
    for (int y = window.y0; y < window.y1; ++y) {
      for (int x = window.x0; x < window.x1; ++x)
        weights_[padded_index(Cell{x, y} - corner)] = field.weight({x, y});
    }
  }

  int weight(Cell offset) const { return weights_[padded_index(offset)]; }
  float cost(int source, Cell offset) const {
    return costs_[padded_index(offset)][source / kLanes][source % kLanes];
  }

  // At most kMostSources.
  void run(std::span<const Cell> sources) {
    for (auto& cell : costs_) cell.fill(Lanes{} + kFar);
    for (size_t i = 0; i < sources.size(); ++i) costs_[padded_index(sources[i])][i / kLanes][i % kLanes] = 0;
    if (sources.size() <= kLanes) {
      settle<1>();
    } else {
      settle<kGroups>();
    }
  }

 private:
  template <int Groups>
  void settle() {
    sweep<Groups>(1);
    for (int direction = -1; sweep<Groups>(direction); direction = -direction) {
    }
  }

  template <int Groups>
  bool sweep(int direction) {
    constexpr float kStraight = kStraightShare;
    constexpr float kDiagonal = kDiagonalShare;
    constexpr float kWorthAnotherSweep = 1e-3F;
    const int first = padded_index({0, 0});
    const int last = padded_index({kSide, kSide});
    Lanes gain{};
    for (int i = direction > 0 ? first : last; i >= first && i <= last; i += direction) {
      const int here = weights_[i];
      if (here == 0) continue;
      const int back = i - direction;
      const int under = i - direction * kPadded;
      const bool under_open = weights_[under] != 0;
      const auto step = [&](int from, float share, bool allowed) {
        return allowed ? static_cast<float>(here + weights_[from]) * share : kFar;
      };
      const std::array<int, 4> from{under, under - direction, under + direction, back};
      const std::array<float, 4> steps{
          step(under, kStraight, true), step(from[1], kDiagonal, under_open && weights_[back] != 0),
          step(from[2], kDiagonal, under_open && weights_[i + direction] != 0), step(back, kStraight, true)};
#pragma GCC unroll 4
      for (int group = 0; group < Groups; ++group) {
        Lanes best = costs_[i][group];
#pragma GCC unroll 4
        for (int k = 0; k < 4; ++k) best = least(best, costs_[from[k]][group] + steps[k]);
        gain += costs_[i][group] - best;
        costs_[i][group] = best;
      }
    }
    return total(gain) > kWorthAnotherSweep;
  }

  std::array<uint8_t, size_t{kPadded} * kPadded> weights_{};
  std::array<SourceCosts, size_t{kPadded} * kPadded> costs_;
};

// A side has three stretches of five cells between its corners. Each passable run in a stretch gets a
// gate at its lightest cell; ties go to every fourth cell, so that straight and diagonal lines meet gates.
void choose_gates(const BlockSweep& sweep, Cell from, Cell along, std::vector<Cell>& gates) {
  constexpr int kStretch = 5;
  const auto at = [&](int i) { return Cell{from.x + along.x * i, from.y + along.y * i}; };
  for (int stretch = 0; stretch < 3; ++stretch) {
    const auto rank = [&](int i) { return std::pair(sweep.weight(at(i)), std::abs(i - 4 * (stretch + 1))); };
    const int end = 1 + (stretch + 1) * kStretch;
    int best = 0;
    for (int i = end - kStretch; i <= end; ++i) {
      if (i < end && sweep.weight(at(i)) != 0) {
        if (best == 0 || rank(i) < rank(best)) best = i;
      } else if (best != 0) {
        gates.push_back(at(best));
        best = 0;
      }
    }
  }
}

}  // namespace

std::vector<Block::Word> Block::encode(std::span<const Cell> gates, std::span<const float> costs) {
  float highest = 0;
  for (const float cost : costs) highest = std::max(highest, cost < kFar ? cost : 0);
  Word exponent = 0;
  float unit = kFinestUnit;
  for (; highest / unit > kNoWay - 1; unit *= 2) ++exponent;

  std::vector<Word> words{static_cast<Word>(gates.size()), exponent};
  words.reserve(kHeader + 2 * gates.size() + costs.size());
  for (const Cell gate : gates)
    words.insert(words.end(), {static_cast<Word>(gate.x), static_cast<Word>(gate.y)});
  for (const float cost : costs)
    words.push_back(cost < kFar ? static_cast<Word>(std::ceil(cost / unit)) : kNoWay);
  return words;
}

std::vector<Block::Word> sweep_block(const CostField& field, const Square& square) {
  BlockSweep sweep(field, square.corner);
  std::vector<Cell> gates;
  for (const Cell at_corner : {Cell{0, 0}, Cell{kSide, 0}, Cell{0, kSide}, Cell{kSide, kSide}}) {
    if (sweep.weight(at_corner) != 0) gates.push_back(at_corner);
  }
  for (const int offset : {0, kSide}) {
    choose_gates(sweep, {0, offset}, {1, 0}, gates);
    choose_gates(sweep, {offset, 0}, {0, 1}, gates);
  }
  return Block::encode(gates, costs_between(gates, sweep));
}

int Block::index_of(Cell offset) const {
  int index = 0;
  while (index < gate_count() && gate(index) != offset) ++index;
  return index;
}

std::vector<float> costs_to_gates(const CostField& field, const Block& block, Cell from) {
  const Cell corner = Square::around(from, 0).corner;
  BlockSweep sweep(field, corner);
  const Cell source = from - corner;
  sweep.run({&source, 1});
  std::vector<float> found(block.gate_count());
  for (int i = 0; i < block.gate_count(); ++i) found[i] = sweep.cost(0, block.gate(i));
  return found;
}

}  // namespace errand::grid
