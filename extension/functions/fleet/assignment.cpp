#include "lib/fleet/assignment.h"

#include <map>

#include "lib/base/error.h"
#include "pg/call.h"

namespace errand::functions {

ERRAND_FUNCTION(errand_cheapest_pairs) {
  constexpr size_t kMostPairs = 2000;
  const std::vector<int64_t> robots = call[0].integers();
  const std::vector<int64_t> tasks = call[1].integers();
  const std::vector<double> costs = call[2].reals();
  require(robots.size() == tasks.size() && robots.size() == costs.size() && costs.size() <= kMostPairs,
          "the lists must be equally long, and have at most 2,000 pairs");
  std::map<int64_t, size_t> rows;
  std::map<int64_t, size_t> columns;
  for (size_t i = 0; i < costs.size(); ++i) {
    require(std::abs(costs[i]) < 1e18, "costs must be finite");
    rows.try_emplace(robots[i], rows.size());
    columns.try_emplace(tasks[i], columns.size());
  }
  std::vector<double> matrix(rows.size() * columns.size(), HUGE_VAL);
  for (size_t i = 0; i < costs.size(); ++i)
    matrix[rows[robots[i]] * columns.size() + columns[tasks[i]]] = costs[i];
  const std::vector<std::optional<size_t>> chosen = fleet::cheapest_assignment(matrix, rows.size());
  for (size_t i = 0; i < costs.size(); ++i) {
    if (chosen[rows[robots[i]]] == columns[tasks[i]]) call.add_row({i + 1});
  }
}

}  // namespace errand::functions
