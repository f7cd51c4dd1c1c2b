#include "lib/grid/path_planner.h"

#include <gtest/gtest.h>

#include <utility>

#include "lib/grid/clearance.h"
#include "tests/grid/random_grids.h"

namespace errand::grid {
namespace {

double reference_clearance(const OccupancyGrid& grid, Point p) {
  double least = HUGE_VAL;
  for (int y = -1; y <= grid.frame.height; ++y) {
    for (int x = -1; x <= grid.frame.width; ++x) {
      if (grid.open({x, y})) continue;
      least = std::min(least,
                       norm({std::max({x - p.x, p.x - x - 1, 0.0}), std::max({y - p.y, p.y - y - 1, 0.0})}));
    }
  }
  return least;
}

TEST(Clearance, TransformIsExactInAnyWindow) {
  std::mt19937 random(1);
  for (int round = 0; round < 150; ++round) {
    const OccupancyGrid grid = random_grid(random, 70);
    const Rect rect =
        rect_of(random_cell(random, grid.frame)).joined(rect_of(random_cell(random, grid.frame)));
    const int reach = between(random, 1, 20);
    distance_transform(BitGrid(grid), rect, reach, [&](int y, std::span<const int64_t> squares) {
      for (int x = rect.x0; x < rect.x1; ++x) {
        const double found = std::sqrt(squares[x - rect.x0]) / 2;
        ASSERT_NEAR(std::min<double>(found, reach),
                    std::min<double>(reference_clearance(grid, middle_of({x, y})), reach), 1e-9);
      }
    });
  }
}

TEST(Clearance, OfASegmentIsTheLeastOfItsPoints) {
  std::mt19937 random(2);
  for (int round = 0; round < 1500; ++round) {
    const OccupancyGrid grid = random_grid(random, 30);
    const auto point = [&] {
      return middle_of(random_cell(random, grid.frame)) +
             Point{between(random, -2, 2) / 5.0, between(random, -1, 1) / 3.0};
    };
    const Point a = point();
    const Point b = point();
    double sampled = HUGE_VAL;
    for (int i = 0; i <= 200; ++i)
      sampled = std::min(sampled, reference_clearance(grid, a + (b - a) * (i / 200.0)));
    const double exact = clearance(BitGrid(grid), a, b, HUGE_VAL);
    ASSERT_LE(exact, sampled + 1e-9) << round;
    ASSERT_GE(exact, sampled - distance(a, b) / 400 - 1e-9) << round;
  }
}

TEST(ShortestPath, EqualsDijkstraAndKeepsItsRadius) {
  std::mt19937 random(3);
  int found = 0;
  for (int round = 0; round < 600; ++round) {
    const OccupancyGrid grid = random_grid(random, 140);
    const double radius = round % 3 == 0 ? between(random, 0, 300) / 100.0 : 0;
    PathPlanner planner(grid, radius);
    const Cell start = random_cell(random, grid.frame);
    const auto expected =
        reference_costs(grid.frame, start, [&](Cell c) { return planner.passable().open(c) ? 1.0 : 0.0; });
    Polyline goals;
    for (int i = 0; i < 30; ++i) goals.push_back(middle_of(random_cell(random, grid.frame)));
    std::vector<double> shared(goals.size(), HUGE_VAL);
    planner.lengths(Polyline{goals[0], middle_of(start)}, goals, [&](size_t from, size_t to, double metres) {
      if (from == 1) shared[to] = metres;
    });

    for (size_t i = 0; i < goals.size(); ++i) {
      const double optimum = expected[grid.frame.index(cell_of(goals[i]))];
      const auto path = planner.plan(middle_of(start), goals[i], Mode::shortest);
      ASSERT_EQ(path.has_value(), optimum < HUGE_VAL);
      ASSERT_EQ(shared[i] < HUGE_VAL, optimum < HUGE_VAL);
      if (!path) continue;
      ++found;
      ASSERT_NEAR(path->length, optimum, 1e-9);
      ASSERT_NEAR(length(path->points), optimum, 1e-9);
      ASSERT_NEAR(shared[i], optimum, 1e-9);
      ASSERT_GE(planner.clearance(path->points), std::max(radius, 0.5) - 1e-9);
      ASSERT_NEAR(planner.clearance(path->points, Mode::shortest), planner.clearance(path->points), 1e-9);
    }
  }
  EXPECT_GT(found, 5000);
}

TEST(SafePath, CostsAtMostThreePerCentMoreThanTheOptimum) {
  std::mt19937 random(4);
  int found = 0;
  double worst = 0;
  for (int round = 0; round < 250; ++round) {
    const double resolution = round % 2 == 0 ? 0.05 : round % 4 == 1 ? 0.1 : 1;
    const OccupancyGrid grid = random_grid(random, 260, resolution);
    const double radius = between(random, 0, 30) / 100.0;
    PathPlanner planner(grid, radius);
    const Cell start = random_cell(random, grid.frame);
    const auto expected =
        reference_costs(grid.frame, start, [&](Cell c) { return planner.field().weight(c) / 32.0; });
    for (int i = 0; i < 30; ++i) {
      const Cell goal = random_cell(random, grid.frame);
      const double optimum = expected[grid.frame.index(goal)] * resolution;
      if (!planner.passable().open(start) || !planner.passable().open(goal)) continue;
      const auto path = planner.plan(grid.frame.centre(start), grid.frame.centre(goal), Mode::safe);
      ASSERT_EQ(path.has_value(), optimum < HUGE_VAL);
      if (!path || start == goal) continue;
      ++found;
      ASSERT_GE(planner.clearance(path->points), radius - 1e-9);
      worst = std::max(worst, planner.safe_cost(path->points) / optimum);
    }
  }
  EXPECT_GT(found, 2000);
  EXPECT_LE(worst, 1.03);
}

// Large enough for paths over the blocks of every level.
OccupancyGrid long_hall(std::mt19937& random, double resolution) {
  OccupancyGrid grid({1900, 300, resolution, {}}, kFree);
  const int box = between(random, 4, 40);
  for (int count = 100'000 / (box * box + 200); count > 0; --count) {
    const Cell corner = random_cell(random, grid.frame);
    const Rect rect =
        Rect{corner.x, corner.y, corner.x + between(random, 1, box), corner.y + between(random, 1, box)}
            .within(whole(grid.frame));
    for (int y = rect.y0; y < rect.y1; ++y) std::fill_n(&grid.at({rect.x0, y}), rect.width(), kOccupied);
  }
  return grid;
}

TEST(SafePath, OverLargeBlocksCostsAtMostThreePerCentMoreToo) {
  std::mt19937 random(6);
  int long_paths = 0;
  for (const double resolution : {0.025, 0.05, 0.1, 1.0}) {
    const OccupancyGrid grid = long_hall(random, resolution);
    PathPlanner planner(grid, 0.1);
    const Cell start = *planner.passable_near(grid.frame.centre({30, 150}), 50, 1,
                                              BitGrid(OccupancyGrid(grid.frame, kFree)));
    const auto expected =
        reference_costs(grid.frame, start, [&](Cell c) { return planner.field().weight(c) / 32.0; });
    for (int i = 0; i < 100; ++i) {
      const Cell goal = random_cell(random, grid.frame);
      if (!planner.passable().open(goal)) continue;
      const double optimum = expected[grid.frame.index(goal)];
      const auto path = planner.plan(grid.frame.centre(start), grid.frame.centre(goal), Mode::safe);
      ASSERT_EQ(path.has_value(), optimum < HUGE_VAL);
      if (!path) continue;
      long_paths += static_cast<int>(optimum > 1400);
      ASSERT_GE(planner.clearance(path->points), 0.1 - 1e-9);
      ASSERT_LE(planner.safe_cost(path->points), 1.03 * optimum * resolution);
    }
  }
  EXPECT_GT(long_paths, 50);
}

// Its costs are far above what a block's finest unit can hold.
TEST(SafePath, FindsItsWayThroughAMaze) {
  OccupancyGrid grid({800, 255, 1, {}}, kFree);
  for (int x = 1; x < 799; x += 2) {
    for (int y = 0; y < 254; ++y) grid.at({x, y + x / 2 % 2}) = kOccupied;
  }
  PathPlanner planner(grid, 0);
  const double shortest = planner.plan({0.5, 0.5}, {799.5, 0.5}, Mode::shortest)->length;
  EXPECT_NEAR(planner.plan({0.5, 0.5}, {799.5, 0.5}, Mode::safe)->length, shortest, shortest / 100);
}

TEST(SafePath, KeepsAwayFromACornerThatTheShortestTouches) {
  OccupancyGrid grid({200, 200, 0.05, {}}, kFree);
  for (int y = 0; y < 120; ++y) std::fill_n(&grid.at({90, y}), 20, kOccupied);
  PathPlanner planner(grid, 0.2);
  const Path safe = *planner.plan({2, 2}, {8, 2}, Mode::safe);
  EXPECT_LT(planner.clearance(planner.plan({2, 2}, {8, 2}, Mode::shortest)->points), 0.25);
  EXPECT_GT(planner.clearance(safe.points), 0.55);
  for (size_t i = 2; i < safe.points.size(); ++i) {
    EXPECT_LT(std::abs(wrap_angle(bearing(safe.points[i - 1], safe.points[i]) -
                                  bearing(safe.points[i - 2], safe.points[i - 1]))),
              0.6);
  }
}

TEST(PathPlanner, UpdatedAnswersAsANewOne) {
  std::mt19937 random(5);
  for (int round = 0; round < 40; ++round) {
    OccupancyGrid grid = random_grid(random, 150, 0.1);
    const double radius = between(random, 0, 2) / 10.0;
    PathPlanner kept(grid, radius);
    for (int edit = 0; edit < 20; ++edit) {
      grid.at(random_cell(random, grid.frame)) ^= kOccupied;
      kept.update(BitGrid(grid));
      PathPlanner fresh(grid, radius);
      const Point start = grid.frame.centre(random_cell(random, grid.frame));
      const Point goal = grid.frame.centre(random_cell(random, grid.frame));
      for (const Mode mode : {Mode::safe, Mode::shortest}) {
        ASSERT_EQ(kept.plan(start, goal, mode).value_or(Path{}).points,
                  fresh.plan(start, goal, mode).value_or(Path{}).points);
      }
    }
  }
}

Polyline along_the_hall(PathPlanner& planner) {
  const BitGrid anywhere(OccupancyGrid(planner.frame(), kFree));
  const auto near = [&](Point point) {
    return planner.frame().centre(*planner.passable_near(point, 5, 1, anywhere));
  };
  return planner.plan(near({2, 7}), near({93, 7}), Mode::safe).value().points;
}

TEST(PathPlanner, AnEditedLargeFloorAnswersAsAFreshOne) {
  std::mt19937 random(7);
  OccupancyGrid grid = long_hall(random, 0.05);
  PathPlanner kept(grid, 0.1);
  Polyline path = along_the_hall(kept);
  for (int edit = 0; edit < 3; ++edit) {
    grid.at(*grid.frame.cell_at(path[path.size() / 2])) = kOccupied;
    PathPlanner fresh(grid, 0.1);
    const Polyline before = std::exchange(path, along_the_hall(fresh));
    EXPECT_NE(path, before);
    kept.update(BitGrid(grid));
    EXPECT_EQ(along_the_hall(kept), path);
  }
}

}  // namespace
}  // namespace errand::grid
