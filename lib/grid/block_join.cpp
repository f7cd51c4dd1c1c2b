// A block of a higher level keeps a few of its parts' gates, and finds the costs between them over the rest.

#include <bit>
#include <utility>

#include "lib/base/cancel.h"
#include "lib/grid/block.h"
#include "lib/grid/source_costs.h"

namespace errand::grid {
namespace {

// How many cells a gate may be from a better one that stands in for it, for each level.
constexpr std::array<int, Square::kLevels> kStandInReach{0, 8, 16};

// The gates of all parts, each once.
class PartGates {
 public:
  PartGates(const Square& square, std::span<const Block> parts)
      : side_(square.side()),
        step_(side_ / Square::kPartsAcross),
        numbers_(size_t{2} * kLines * (side_ + 1), -1) {
    for (int i = 0; i < Square::kParts; ++i) {
      for (int k = 0; k < parts[i].gate_count(); ++k) {
        int& number = numbers_[slot(square.part(i).corner - square.corner + parts[i].gate(k))];
        if (number < 0) number = count_++;
        of_part_[i].push_back(number);
      }
    }
  }

  int count() const { return count_; }
  // For a cell on the outline of a part; negative if it is no gate.
  int at(Cell offset) const { return numbers_[slot(offset)]; }
  const std::vector<int>& of_part(int part) const { return of_part_[part]; }

 private:
  static constexpr int kLines = Square::kPartsAcross + 1;

  int slot(Cell c) const {
    return c.x % step_ == 0 ? c.x / step_ * (side_ + 1) + c.y : (kLines + c.y / step_) * (side_ + 1) + c.x;
  }

  int side_;
  int step_;
  int count_ = 0;
  std::vector<int> numbers_;
  std::array<std::vector<int>, Square::kParts> of_part_;
};

// A gate of a side is left out if a better one is kept near it along the side, with no heavier cell between.
// The lighter is the better, and then the one at the rounder number, so that straight and diagonal lines meet
// gates.
void thin_gates(const CostField& field, const Square& square, const PartGates& all, Cell from, Cell along,
                std::vector<Cell>& gates) {
  const int side = square.side();
  // Where the field changes within a few cells, a gate stands in only for those that are as near.
  const int reach = std::min(kStandInReach[square.level], static_cast<int>(field.margin() * 1.5));
  const auto at = [&](int i) { return Cell{from.x + along.x * i, from.y + along.y * i}; };
  const auto weight = [&](int i) { return field.weight(square.corner + at(i)); };
  const auto rank = [&](int i) { return std::pair(weight(i), -std::countr_zero(static_cast<unsigned>(i))); };
  std::vector<bool> kept(side + 1);
  kept.front() = kept.back() = true;  // a passable corner is always a gate
  const auto has_stand_in = [&](int gate, int step) {
    for (int i = gate + step; i >= 0 && i <= side && std::abs(i - gate) <= reach; i += step) {
      if (weight(i) == 0 || weight(i) > weight(gate)) break;
      if (kept[i]) return true;
    }
    return false;
  };
  std::vector<int> candidates;
  for (int i = 1; i < side; ++i) {
    if (all.at(at(i)) >= 0) candidates.push_back(i);
  }
  std::ranges::stable_sort(candidates, {}, rank);
  for (const int i : candidates) {
    kept[i] = !has_stand_in(i, 1) && !has_stand_in(i, -1);
    if (kept[i]) gates.push_back(at(i));
  }
}

// Bellman-Ford from several sources at once, a part at a time.
class PartSweep {
 public:
  PartSweep(const PartGates& all, std::span<const Block> parts)
      : all_(all), parts_(parts), costs_(all.count()), changed_at_(all.count()) {}

  float cost(int source, Cell gate) const { return costs_[all_.at(gate)][source / kLanes][source % kLanes]; }

  // At most kMostSources.
  void run(std::span<const Cell> sources) {
    poll_cancel();
    for (auto& gate : costs_) gate.fill(Lanes{} + Block::kFar);
    std::ranges::fill(changed_at_, 0);
    crossed_at_.fill(0);
    clock_ = 1;
    for (size_t i = 0; i < sources.size(); ++i) {
      costs_[all_.at(sources[i])][i / kLanes][i % kLanes] = 0;
      changed_at_[all_.at(sources[i])] = clock_;
    }
    for (bool upwards = true, crossed = true; std::exchange(crossed, false); upwards = !upwards) {
      for (int i = 0; i < Square::kParts; ++i) crossed |= cross(upwards ? i : Square::kParts - 1 - i);
    }
  }

 private:
  // From those of its gates that another part has improved since the last time. False if there are none.
  bool cross(int part) {
    const std::vector<int>& numbers = all_.of_part(part);
    const int since = std::exchange(crossed_at_[part], ++clock_);
    improved_.clear();
    for (int i = 0; i < std::ssize(numbers); ++i) {
      if (changed_at_[numbers[i]] > since) improved_.push_back(i);
    }
    if (improved_.empty()) return false;
    before_.clear();
    for (const int number : numbers) before_.push_back(costs_[number]);
    for (const int from : improved_) {
      const SourceCosts here = before_[from];
      parts_[part].for_each_way(from, [&](int to, float step) {
        SourceCosts& there = costs_[numbers[to]];
#pragma GCC unroll 4
        for (int group = 0; group < kGroups; ++group) there[group] = least(there[group], here[group] + step);
      });
    }
    for (size_t i = 0; i < numbers.size(); ++i) {
      Lanes gain{};
      for (int group = 0; group < kGroups; ++group) gain += before_[i][group] - costs_[numbers[i]][group];
      if (total(gain) > 0) changed_at_[numbers[i]] = clock_;
    }
    return true;
  }

  const PartGates& all_;
  std::span<const Block> parts_;
  std::vector<SourceCosts> costs_;
  std::vector<int> changed_at_;
  std::array<int, Square::kParts> crossed_at_{};
  int clock_ = 0;
  std::vector<int> improved_;
  std::vector<SourceCosts> before_;
};

}  // namespace

std::vector<Block::Word> join_blocks(const CostField& field, const Square& square,
                                     std::span<const Block> parts) {
  const PartGates all(square, parts);
  std::vector<Cell> gates;
  for (const int offset : {0, square.side()}) {
    for (const Cell corner : {Cell{0, offset}, Cell{square.side(), offset}}) {
      if (all.at(corner) >= 0) gates.push_back(corner);
    }
    thin_gates(field, square, all, {0, offset}, {1, 0}, gates);
    thin_gates(field, square, all, {offset, 0}, {0, 1}, gates);
  }
  PartSweep sweep(all, parts);
  return Block::encode(gates, costs_between(gates, sweep));
}

}  // namespace errand::grid
