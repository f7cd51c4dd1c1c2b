#include "lib/grid/jump_scanner.h"

#include <bit>

namespace errand::grid {
namespace {

// The first x after `x` that is closed, or that has an opening beside it which the cell before lacks.
int stop_after(const BitGrid& grid, int x, int y) {
  const uint64_t* below = grid.row(y - 1);
  const uint64_t* middle = grid.row(y);
  const uint64_t* above = grid.row(y + 1);
  uint64_t wanted = ~uint64_t{1} << (x & 63);
  for (int i = x >> 6;; ++i, wanted = ~uint64_t{0}) {
    const uint64_t stops = wanted & (~middle[i] | (above[i] & ~(above[i] << 1 | above[i - 1] >> 63)) |
                                     (below[i] & ~(below[i] << 1 | below[i - 1] >> 63)));
    if (stops != 0) return i * 64 + std::countr_zero(stops);
  }
}

int stop_before(const BitGrid& grid, int x, int y) {
  const uint64_t* below = grid.row(y - 1);
  const uint64_t* middle = grid.row(y);
  const uint64_t* above = grid.row(y + 1);
  uint64_t wanted = (uint64_t{1} << (x & 63)) - 1;
  for (int i = x >> 6;; --i, wanted = ~uint64_t{0}) {
    const uint64_t stops = wanted & (~middle[i] | (above[i] & ~(above[i] >> 1 | above[i + 1] << 63)) |
                                     (below[i] & ~(below[i] >> 1 | below[i + 1] << 63)));
    if (stops != 0) return i * 64 + 63 - std::countl_zero(stops);
  }
}

}  // namespace

inline void JumpScanner::scan_straight(Cell from, int direction, std::vector<Jump>& found, Rect& seen) const {
  Cell stop = from;
  switch (direction) {
    case 0:
      stop.x = stop_after(rows_, from.x, from.y);
      seen.x1 = std::max(seen.x1, stop.x + 1);
      break;
    case 1:
      stop.y = stop_after(columns_, from.y, from.x);
      seen.y1 = std::max(seen.y1, stop.y + 1);
      break;
    case 2:
      stop.x = stop_before(rows_, from.x, from.y);
      seen.x0 = std::min(seen.x0, stop.x);
      break;
    default:
      stop.y = stop_before(columns_, from.y, from.x);
      seen.y0 = std::min(seen.y0, stop.y);
  }
  if (rows_.open(stop.x, stop.y)) found.push_back({stop, direction});
}

void JumpScanner::scan_diagonal(Cell from, int direction, int other_direction, std::vector<Jump>& found,
                                Rect& seen) const {
  const Cell step = kStraightSteps[direction] + kStraightSteps[other_direction];
  while (can_step(from, step)) {
    from = from + step;
    scan_straight(from, direction, found, seen);
    scan_straight(from, other_direction, found, seen);
  }
}

Rect JumpScanner::scan(Cell from, int arrival, std::vector<Jump>& found) const {
  Rect seen = rect_of(from);
  if (arrival == kFromNowhere) {
    for (int direction = 0; direction < 4; ++direction) {
      scan_straight(from, direction, found, seen);
      scan_diagonal(from, direction, (direction + 1) % 4, found, seen);
    }
    return seen;
  }
  scan_straight(from, arrival, found, seen);
  for (const int side : {(arrival + 1) % 4, (arrival + 3) % 4}) {
    const Cell beside = from + kStraightSteps[side];
    const Cell behind = beside - kStraightSteps[arrival];
    if (!rows_.open(beside.x, beside.y) || rows_.open(behind.x, behind.y)) continue;
    scan_straight(from, side, found, seen);
    scan_diagonal(from, arrival, side, found, seen);
  }
  return seen;
}

bool JumpScanner::sees(Cell from, Cell to) const {
  const Cell step = step_towards(from, to);
  for (; from.x != to.x && from.y != to.y; from = from + step) {
    if (!can_step(from, step)) return false;
  }
  if (from.y == to.y) return rows_.closed_from(std::min(from.x, to.x), to.y) > std::max(from.x, to.x);
  return columns_.closed_from(std::min(from.y, to.y), to.x) > std::max(from.y, to.y);
}

}  // namespace errand::grid
