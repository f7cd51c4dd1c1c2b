#include "lib/search/visit_order.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "lib/base/geometry.h"

namespace errand::search {
namespace {

Visits random_visits(size_t count, std::mt19937& random) {
  std::uniform_real_distribution<> unit;
  std::vector<Point> spots;
  std::vector<double> sweeps;
  Visits visits;
  for (size_t i = 0; i < count; ++i) {
    spots.push_back({20 * unit(random), 20 * unit(random)});
    sweeps.push_back(2 * unit(random));
    visits.chance.push_back(std::pow(unit(random), 3));
    visits.from_start.push_back(norm(spots[i]) + sweeps[i]);
  }
  for (const Point from : spots) {
    auto& row = visits.between.emplace_back();
    for (size_t to = 0; to < count; ++to) row.push_back(distance(from, spots[to]) + sweeps[to]);
  }
  return visits;
}

std::vector<size_t> in_given_order(size_t count) {
  std::vector<size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

TEST(VisitOrder, IsTheBestOfAllOrdersForFewSpots) {
  std::mt19937 random(1);
  for (size_t trial = 0; trial < 40; ++trial) {
    const Visits visits = random_visits(trial % 8, random);
    std::vector<size_t> order = in_given_order(trial % 8);
    double best = HUGE_VAL;
    do {
      best = std::min(best, expected_distance(visits, order));
    } while (std::ranges::next_permutation(order).found);
    EXPECT_NEAR(expected_distance(visits, order_visits(visits)), best, 1e-9);
  }
}

// Spots with no chance cannot change the optimum, but they switch the exact method off.
TEST(VisitOrder, LocalSearchComesWithinOnePerCentOfTheOptimumOnAverage) {
  std::mt19937 random(2);
  double excess = 0;
  constexpr int kTrials = 30;
  for (int trial = 0; trial < kTrials; ++trial) {
    Visits many = random_visits(16, random);
    std::fill(many.chance.begin() + 12, many.chance.end(), 0);
    Visits few = many;
    few.chance.resize(12);
    const std::vector<size_t> order = order_visits(many);
    ASSERT_TRUE(std::ranges::is_permutation(order, in_given_order(16)));
    const double ratio = expected_distance(many, order) / expected_distance(few, order_visits(few));
    ASSERT_GE(ratio, 1 - 1e-9);
    excess += ratio - 1;
  }
  EXPECT_LT(excess / kTrials, 0.01);
}

}  // namespace
}  // namespace errand::search
