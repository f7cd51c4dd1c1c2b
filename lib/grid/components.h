#pragma once

#include <cstdint>
#include <vector>

#include "lib/grid/bit_grid.h"

namespace errand::grid {

// Which open cells can reach each other. Without corner cutting that is 4-connectivity.
class Components {
 public:
  explicit Components(const BitGrid& open);

  // The cell must be open.
  uint32_t of(Cell cell) const;
  size_t bytes() const { return run_ends_.size() * 2 + labels_.size() * 4 + first_run_.size() * 4; }

 private:
  // One entry for each horizontal run of open cells.
  std::vector<uint32_t> first_run_;
  std::vector<uint16_t> run_ends_;
  std::vector<uint32_t> labels_;
};

}  // namespace errand::grid
