#pragma once

#include <memory>
#include <vector>

#include "lib/grid/block.h"

namespace errand::grid {

// Cheap paths on a cost field. A coarse search over the gates of blocks picks the way, and a fine one
// follows it. Blocks are compiled when a search first enters them.
class SafePaths {
 public:
  // `field` must outlive this.
  explicit SafePaths(const CostField& field);

  void forget(const Rect& changed);
  // Cell by cell; empty if there is no path. Both cells must be passable.
  std::vector<Cell> find(Cell start, Cell goal);
  size_t bytes() const { return blocks_.size() * sizeof(blocks_[0]) + block_bytes_; }

 private:
  struct Outline {
    std::vector<Cell> cells;  // the start, the gates, the goal
    double cost = 0;
  };

  const Block& block_at(Cell corner);
  Outline coarse_search(Cell start, Cell goal);
  bool is_short(const Outline& outline) const;
  std::vector<Cell> hop(Cell from, Cell to) const;
  void ease(std::vector<Cell>& cells, size_t from) const;
  std::vector<Cell> follow(const std::vector<Cell>& outline) const;

  const CostField& field_;
  int across_;
  int up_;
  std::vector<std::unique_ptr<Block>> blocks_;
  size_t block_bytes_ = 0;
};

}  // namespace errand::grid
