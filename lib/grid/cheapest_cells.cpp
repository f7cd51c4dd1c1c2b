#include "lib/grid/cheapest_cells.h"

#include "lib/base/search_state.h"

namespace errand::grid {

std::vector<Cell> cheapest_cells(const CostField& field, const Rect& window, Cell start, Cell goal,
                                 const Fence* fence) {
  using Node = SearchState::Node;
  const auto node_of = [&](Cell cell) { return static_cast<Node>(window.index(cell)); };
  const auto cell_at = [&](Node node) {
    return Cell{window.x0 + static_cast<int>(node % window.width()),
                window.y0 + static_cast<int>(node / window.width())};
  };
  const auto usable_weight = [&](Cell cell) -> int {
    return window.contains(cell) && (fence == nullptr || fence->allows(cell)) ? field.weight(cell) : 0;
  };

  SearchState& search = SearchState::begin(window.size());
  search.offer(node_of(start), 0, SearchState::kNone, [] { return 0.0; });
  for (Node node = search.take(); node != SearchState::kNone; node = search.take()) {
    const Cell cell = cell_at(node);
    if (cell == goal) {
      std::vector<Cell> cells;
      for (const Node passed : search.trail(node)) cells.push_back(cell_at(passed));
      return cells;
    }
    const double cost = search.cost(node);
    const int here = field.weight(cell);
    const auto step_to = [&](Cell next, int weight, double share) {
      // The nudge prefers, among equal paths, the one that has got furthest.
      constexpr double kNudge = 1 + 1e-9;
      if (weight == 0) return;
      search.offer(node_of(next), cost + (here + weight) * share, node,
                   [&] { return octile(next, goal) * kNudge; });
    };
    std::array<int, 4> beside{};
    for (int i = 0; i < 4; ++i) {
      beside[i] = usable_weight(cell + kStraightSteps[i]);
      step_to(cell + kStraightSteps[i], beside[i], kStraightShare);
    }
    for (int i = 0; i < 4; ++i) {
      const Cell corner = cell + kStraightSteps[i] + kStraightSteps[(i + 1) % 4];
      if (beside[i] != 0 && beside[(i + 1) % 4] != 0) step_to(corner, usable_weight(corner), kDiagonalShare);
    }
  }
  return {};
}

}  // namespace errand::grid
