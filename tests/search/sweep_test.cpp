#include "robot_client/modes/search/sweep.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace errand::search {
namespace {

TEST(Sweep, BringsEveryPointOfTheAreaWithinRange) {
  const Shape shelf{{{{0, 0}, {4, 1}, {3.8, 2.2}, {-0.2, 1.2}, {0, 0}}}, true};
  Sweep sweep(shelf, 0.6);
  std::vector<Point> stops{{-3, 0}};
  while (const std::optional<Point> next = sweep.take_next(stops.back())) {
    stops.push_back(*next);
    for (int attempt = 0; attempt < Sweep::kTries; ++attempt) sweep.listened_at(*next);
  }
  EXPECT_LT(stops.size(), 25);
  std::mt19937 random(1);
  std::uniform_real_distribution<> anywhere(-1, 4);
  for (int i = 0; i < 2000; ++i) {
    const Point p = nearest_point(shelf, {anywhere(random), anywhere(random)});
    ASSERT_TRUE(std::ranges::any_of(stops, [&](Point stop) { return distance(stop, p) <= 0.6; }));
  }
}

TEST(Sweep, EndsThoughTheRobotGetsNowhere) {
  Sweep sweep({{{{0, 0}, {2, 0}, {2, 2}, {0, 2}, {0, 0}}}, true}, 1);
  int tries = 0;
  while (sweep.take_next({-5, -5})) ++tries;
  EXPECT_GT(tries, 0);
  EXPECT_LT(tries, 50);
}

TEST(Sweep, DoesNotTrustOneRead) {
  Sweep sweep({{{{1, 1}}}}, 1);
  sweep.listened_at({1, 1});
  EXPECT_TRUE(sweep.take_next({1, 1}));
}

TEST(LocateTag, NarrowsATagDownFromTwoPasses) {
  std::mt19937 random(2);
  std::uniform_real_distribution<> near(-0.4, 0.4);
  for (int trial = 0; trial < 20; ++trial) {
    const Point tag{near(random), near(random)};
    std::vector<Reading> readings;
    for (int step = -30; step <= 30; ++step) {
      for (const Point robot : {Point{step * 0.05, 0}, Point{0, step * 0.05}}) {
        readings.push_back({robot, distance(robot, tag) <= 0.8 && random() % 5 != 0});
      }
    }
    const Fix fix = locate_tag(readings, 0.8);
    EXPECT_LE(distance(fix.at, tag), fix.error);
    EXPECT_LT(fix.error, 0.35);
  }
}

TEST(LocateTag, OwnsUpToKnowingLittleAfterOneReading) {
  const Fix fix = locate_tag({{{3, 4}, true}}, 1);
  EXPECT_LT(distance(fix.at, {3, 4}), 1e-6);
  EXPECT_GE(fix.error, 1);
}

}  // namespace
}  // namespace errand::search
