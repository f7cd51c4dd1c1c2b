#include "lib/fleet/assignment.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace errand::fleet {
namespace {

// Fewer rows left out is better, and then less cost.
using Score = std::pair<size_t, double>;

Score best_by_trying_all(const std::vector<double>& costs, size_t columns, size_t row, unsigned taken) {
  if (row * columns == costs.size()) return {0, 0};
  Score best = best_by_trying_all(costs, columns, row + 1, taken);
  ++best.first;
  for (size_t column = 0; column < columns; ++column) {
    if ((taken >> column & 1U) != 0 || std::isinf(costs[row * columns + column])) continue;
    Score rest = best_by_trying_all(costs, columns, row + 1, taken | 1U << column);
    rest.second += costs[row * columns + column];
    best = std::min(best, rest);
  }
  return best;
}

RC_GTEST_PROP(Assignment, MakesTheMostPairsAtTheLeastCost, ()) {
  const size_t rows = *rc::gen::inRange(1, 6);
  const size_t columns = *rc::gen::inRange(1, 6);
  std::vector<double> costs(rows * columns);
  for (double& cost : costs) {
    const int drawn = *rc::gen::resize(100, rc::gen::inRange(-20, 60));
    cost = drawn >= 40 ? HUGE_VAL : drawn;
  }

  Score score;
  std::set<size_t> used;
  const std::vector<std::optional<size_t>> chosen = cheapest_assignment(costs, rows);
  for (size_t row = 0; row < rows; ++row) {
    const std::optional<size_t> column = chosen.at(row);
    if (!column) {
      ++score.first;
      continue;
    }
    RC_ASSERT(used.insert(*column).second);
    score.second += costs[row * columns + *column];
  }
  RC_ASSERT(score == best_by_trying_all(costs, columns, 0, 0));
}

}  // namespace
}  // namespace errand::fleet
