#pragma once

#include "lib/grid/blocks.h"

namespace errand::grid {

// The way across one block, from where the hop before it ended.
struct Hop {
  Cell to;
  Square across;
  double cost = 0;
};

// Hops between two passable cells: across small blocks near them, and large ones elsewhere. Empty if no way
// leads over a gate.
std::vector<Hop> find_hops(const CostField& field, Blocks& blocks, Cell start, Cell goal);
// The hops across the parts of a block that one hop across it stands for.
std::vector<Hop> split_hop(Blocks& blocks, Cell from, const Hop& hop);

}  // namespace errand::grid
