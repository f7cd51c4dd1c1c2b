#include "lib/fleet/assignment.h"

#include <algorithm>
#include <cmath>

#include "lib/base/cancel.h"

namespace errand::fleet {

std::vector<std::optional<size_t>> cheapest_assignment(std::span<const double> costs, size_t rows) {
  if (rows == 0) return {};
  const size_t real_columns = costs.size() / rows;
  // Further columns stand for staying without a pair, at a price above that of any set of pairs.
  const size_t columns = real_columns + rows;
  double unpaired = 1;
  for (const double cost : costs) unpaired += std::isfinite(cost) ? 2 * std::abs(cost) : 0;
  const auto cost_of = [&](size_t row, size_t column) {
    if (column >= real_columns) return unpaired;
    return std::isfinite(costs[row * real_columns + column]) ? costs[row * real_columns + column] : HUGE_VAL;
  };

  const size_t none = rows;
  const size_t root = columns;
  std::vector<size_t> row_of(columns + 1, none);
  std::vector<double> row_potential(rows);
  std::vector<double> column_potential(columns + 1);
  for (size_t added = 0; added < rows; ++added) {
    std::vector<double> slack(columns + 1, HUGE_VAL);
    std::vector<size_t> reached_from(columns + 1, root);
    std::vector<bool> in_tree(columns + 1);
    row_of[root] = added;
    size_t at = root;
    while (row_of[at] != none) {
      poll_cancel();
      in_tree[at] = true;
      const size_t row = row_of[at];
      size_t nearest = root;
      for (size_t column = 0; column < columns; ++column) {
        if (in_tree[column]) continue;
        const double reduced = cost_of(row, column) - row_potential[row] - column_potential[column];
        if (reduced < slack[column]) reached_from[column] = at;
        slack[column] = std::min(slack[column], reduced);
        if (slack[column] < slack[nearest]) nearest = column;
      }
      const double step = slack[nearest];
      for (size_t column = 0; column <= columns; ++column) {
        if (in_tree[column]) row_potential[row_of[column]] += step;
        (in_tree[column] ? column_potential[column] : slack[column]) -= step;
      }
      at = nearest;
    }
    for (; at != root; at = reached_from[at]) row_of[at] = row_of[reached_from[at]];
  }

  std::vector<std::optional<size_t>> column_of(rows);
  for (size_t column = 0; column < real_columns; ++column) {
    if (row_of[column] != none) column_of[row_of[column]] = column;
  }
  return column_of;
}

}  // namespace errand::fleet
