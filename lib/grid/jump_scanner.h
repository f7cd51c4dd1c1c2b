#pragma once

#include <vector>

#include "lib/grid/bit_grid.h"
#include "lib/grid/steps.h"

namespace errand::grid {

// The expansion rule of jump point search without corner cutting, 64 cells at a time. A jump point is
// a cell just past a corner. Each is found by going diagonally first and then straight.
class JumpScanner {
 public:
  // An index into kStraightSteps, or this at the start.
  static constexpr int kFromNowhere = 4;

  struct Jump {
    Cell cell;
    int arrival;
  };

  // `rows` must outlive the scanner and stay as it is.
  explicit JumpScanner(const BitGrid& rows) : rows_(rows), columns_(rows.transposed()) {}

  // Appends the jump points that an optimal path can go to next, and returns the cells looked at.
  Rect scan(Cell from, int arrival, std::vector<Jump>& found) const;
  // Whether the diagonal-then-straight way is open.
  bool sees(Cell from, Cell to) const;
  size_t bytes() const { return columns_.bytes(); }

 private:
  bool can_step(Cell from, Cell step) const {
    return rows_.open(from.x + step.x, from.y) && rows_.open(from.x, from.y + step.y) &&
           rows_.open(from.x + step.x, from.y + step.y);
  }
  void scan_straight(Cell from, int direction, std::vector<Jump>& found, Rect& seen) const;
  void scan_diagonal(Cell from, int direction, int other_direction, std::vector<Jump>& found,
                     Rect& seen) const;

  const BitGrid& rows_;
  BitGrid columns_;
};

}  // namespace errand::grid
