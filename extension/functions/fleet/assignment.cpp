#include "lib/fleet/assignment.h"

#include <algorithm>
#include <map>

#include "lib/base/error.h"
#include "pg/call.h"
#include "pg/lookup.h"

namespace errand::functions {
namespace {

// What a change of floor is guessed to add.
constexpr double kOtherFloorMetres = 40;

struct Whereabouts {
  std::optional<int64_t> floor;
  std::optional<Point> point;

  Whereabouts(const pg::Field& floor_id, const pg::Field& location)
      : floor(floor_id.integer_or_none()), point(location.point_or_none()) {}
};

double crow_metres(const Whereabouts& a, const Whereabouts& b) {
  return (a.point && b.point ? distance(*a.point, *b.point) : 0) +
         (a.floor && b.floor && a.floor != b.floor ? kOtherFloorMetres : 0);
}

}  // namespace

ERRAND_FUNCTION(errand_crow_metres) {
  call.result(crow_metres({call[0], call[1]}, {call[2], call[3]}));
}

ERRAND_FUNCTION(errand_nearest_first) {
  static pg::Lookup all_poses("robot_id, floor_id, location", "robot_pose");
  if (call[0].null()) return;
  std::vector<int64_t> robots = call[0].integers();
  std::ranges::sort(robots);
  std::vector<std::pair<double, int64_t>> guesses;
  guesses.reserve(robots.size());
  for (const int64_t robot : robots) guesses.emplace_back(0, robot);
  const Whereabouts goal(call[1], call[2]);
  for (const pg::Row& pose : all_poses.read()) {
    const int64_t robot = pose[0].integer();
    const auto listed = std::ranges::lower_bound(robots, robot);
    if (listed != robots.end() && *listed == robot)
      guesses[listed - robots.begin()].first = crow_metres({pose[1], pose[2]}, goal);
  }
  std::ranges::sort(guesses);
  for (const auto& [metres, robot] : guesses) call.add_row({robot, metres});
}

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
