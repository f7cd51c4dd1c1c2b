#pragma once

#include "lib/grid/blocks.h"

namespace errand::grid {

// Nearly the cheapest path over the cost field, cell by cell, or nothing. A search over the gates of blocks
// gives its outline, and each hop of that is then filled in.
std::vector<Cell> safe_cells(const CostField& field, Blocks& blocks, Cell start, Cell goal);

}  // namespace errand::grid
