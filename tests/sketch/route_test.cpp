#include "lib/sketch/route.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <climits>

#include "lib/sketch/parser.h"
#include "random_errand.h"

namespace errand::sketch {
namespace {

using LandmarksAndTurns = std::pair<int, int>;

// Tries every path that repeats no landmark.
void try_all_paths(const Sketch& sketch, std::vector<int>& path, std::optional<Heading> came, int turns,
                   std::vector<LandmarksAndTurns>& best) {
  const int here = path.back();
  const LandmarksAndTurns price{static_cast<int>(path.size()), turns};
  if (price.first > best[here].first) return;
  best[here] = std::min(best[here], price);
  for (const Heading heading : kHeadings) {
    const int next = sketch[here].neighbours[heading];
    if (next == kNoLandmark) continue;
    path.push_back(next);
    try_all_paths(sketch, path, heading, turns + (came && came != heading ? 1 : 0), best);
    path.pop_back();
  }
}

TEST(SketchRoute, HasTheFewestLandmarksThenTheFewestTurns) {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    const Sketch sketch = random_building(seed);
    std::vector<LandmarksAndTurns> best(sketch.size(), {INT_MAX, 0});
    std::vector<int> path{0};
    try_all_paths(sketch, path, std::nullopt, 0, best);
    for (int goal = 0; goal < sketch.size(); ++goal) {
      const std::vector<RouteStep> route = plan_route(sketch, 0, goal);
      int turns = 0;
      for (size_t i = 0; i + 1 < route.size(); ++i) {
        ASSERT_EQ(sketch[route[i].landmark].neighbours[route[i].heading.value()], route[i + 1].landmark);
        turns += i > 0 && route[i].heading != route[i - 1].heading ? 1 : 0;
      }
      EXPECT_EQ(LandmarksAndTurns(route.size(), turns), best[goal]);
      EXPECT_EQ(route.back().landmark, goal);
      EXPECT_EQ(route.back().heading, std::nullopt);
    }
  }
}

TEST(SketchRoute, IsEmptyBetweenUnconnectedParts) {
  EXPECT_TRUE(plan_route(parse("a-b   c-d").sketch, 0, 3).empty());
}

}  // namespace
}  // namespace errand::sketch
