#pragma once

#include <string>
#include <unordered_map>

#include "lib/grid/block.h"

namespace errand::grid {

// The blocks of all levels over one cost field. Each is made when it is first asked for.
class Blocks {
 public:
  explicit Blocks(const CostField& field);

  // Valid until another block is made.
  Block at(const Square& square) { return view(start_of(square)); }
  // Call it when weights have changed.
  void forget(const Rect& changed);
  size_t bytes() const;

 private:
  size_t index_of(const Square& square) const {
    const int bits = Square::side_bits(square.level);
    return first_[square.level] + static_cast<size_t>(square.corner.y >> bits) * (extent_.x >> bits) +
           (square.corner.x >> bits);
  }
  uint32_t start_of(const Square& square) {
    uint32_t& start = starts_[index_of(square)];
    if (start == 0) start = make(square);
    return start;
  }
  Block view(uint32_t start) const { return Block(&words_[start]); }
  uint32_t make(const Square& square);
  void clear();

  const CostField& field_;
  Cell extent_;  // in cells, up to whole blocks of the top level
  std::array<size_t, Square::kLevels + 1> first_{};
  // Where each block's words begin, or 0 if it is not made.
  std::vector<uint32_t> starts_;
  std::vector<Block::Word> words_;
  // Open floor, solid wall and straight walls recur, and each is made once.
  std::unordered_map<std::string, uint32_t> by_pattern_;
  size_t made_ = 0;
};

}  // namespace errand::grid
