#pragma once

#include <queue>
#include <random>

#include "lib/grid/occupancy_grid.h"

namespace errand::grid {

inline int between(std::mt19937& random, int low, int high) {
  return low + static_cast<int>(random() % (high - low + 1));
}

// Boxes and speckles, so that there are wide spaces, slits and pockets.
inline OccupancyGrid random_grid(std::mt19937& random, int most_side, double resolution = 1) {
  OccupancyGrid grid({between(random, 1, most_side), between(random, 1, most_side), resolution, {}}, kFree);
  const int box = between(random, 1, most_side / 4);
  const int count = between(random, 0, static_cast<int>(grid.cells.size()) / (box * box + 2));
  for (int i = 0; i < count; ++i) {
    const Cell corner{between(random, 0, grid.frame.width - 1), between(random, 0, grid.frame.height - 1)};
    const Cell end{std::min(corner.x + between(random, 1, box), grid.frame.width),
                   std::min(corner.y + between(random, 1, box), grid.frame.height)};
    for (int y = corner.y; y < end.y; ++y) std::fill_n(&grid.at({corner.x, y}), end.x - corner.x, kOccupied);
  }
  return grid;
}

inline Cell random_cell(std::mt19937& random, const Frame& frame) {
  return {between(random, 0, frame.width - 1), between(random, 0, frame.height - 1)};
}

// Textbook Dijkstra, eight ways, no corner cutting. A weight of 0 blocks; unreached cells stay infinite.
template <typename Weight>
std::vector<double> reference_costs(const Frame& frame, Cell start, Weight weight) {
  const auto at = [&](int x, int y) { return frame.contains({x, y}) ? weight(Cell{x, y}) : 0.0; };
  std::vector<double> costs(frame.size(), HUGE_VAL);
  std::priority_queue<std::tuple<double, int, int>> queue;
  if (at(start.x, start.y) > 0) queue.emplace(0, start.x, start.y);
  while (!queue.empty()) {
    const auto [negated, x, y] = queue.top();
    queue.pop();
    if (costs[frame.index({x, y})] < HUGE_VAL) continue;
    costs[frame.index({x, y})] = -negated;
    for (int dy = -1; dy <= 1; ++dy) {
      for (int dx = -1; dx <= 1; ++dx) {
        if (at(x + dx, y + dy) == 0 || at(x + dx, y) == 0 || at(x, y + dy) == 0) continue;
        if (costs[frame.index({x + dx, y + dy})] < HUGE_VAL) continue;
        queue.emplace(negated - std::hypot(dx, dy) * (at(x, y) + at(x + dx, y + dy)) / 2, x + dx, y + dy);
      }
    }
  }
  return costs;
}

}  // namespace errand::grid
