// Maps of a building that is in use: passers-by, moved furniture, and later drives.
#include <gtest/gtest.h>

#include "lib/mapping/base_map.h"
#include "lib/mapping/map_drawing.h"
#include "test_world.h"

namespace errand::mapping::fixtures {
namespace {

const Walls kHall{outline({{0, 0}, {12.02, 6.02}})};

Walls with(Walls walls, const Box& thing) {
  walls.push_back(outline(thing));
  return walls;
}

int occupied_cells(const grid::OccupancyGrid& map, const Box& box) {
  int count = 0;
  for (int y = 0; y < map.frame.height; ++y) {
    for (int x = 0; x < map.frame.width; ++x) {
      count += map.at({x, y}) == grid::kOccupied && box.contains(map.frame.centre({x, y})) ? 1 : 0;
    }
  }
  return count;
}

TEST(Drawing, LeavesOutAPersonWhoWalksOffButNotATableLeg) {
  const Box leg{{3, 4}, {3.03, 4.03}};
  std::mt19937 random(1);
  // The robot stands still, so the first scan is the only keyframe.
  std::vector<mapping::Run> runs{{0, {1, 3, 0}, {}}};
  for (int i = 0; i < 40; ++i) {
    const Point person{4 + 0.1 * i, 2.5 - 0.05 * i};
    runs[0].scans.push_back(
        scan_at(with(with(kHall, leg), {person, person + Point{0.3, 0.4}}), runs[0].start, {361}, random));
  }
  ASSERT_EQ(keyframe_indices(runs[0]).size(), 1);
  const grid::OccupancyGrid map = draw_floor_grid(runs, dead_reckon(runs), 0.05, unreported);
  EXPECT_EQ(occupied_cells(map, {{3.5, 0.3}, {11, 3.5}}), 0);
  EXPECT_GT(occupied_cells(map, leg.grown(0.1)), 0);
}

TEST(Drawing, ALaterRunOverrulesAnyNumberOfEarlierOnes) {
  const Box before{{8, 4}, {9.2, 5}};
  const Box after{{8, 1}, {9.2, 2}};
  const Journey early = drive(with(kHall, before), {{1, 3}, {7, 3}}, {}, {}, 0, 0.35);
  Journey late = drive(with(kHall, after), {{1, 3}, {7, 3}}, {}, {}, 0, 0.35);
  late.run.id = 1;
  std::vector<mapping::Run> runs(6, early.run);
  RunPoses poses(6, early.truth);
  runs[0] = late.run;
  const grid::OccupancyGrid map = draw_floor_grid(runs, poses, 0.05, unreported);
  EXPECT_EQ(occupied_cells(map, before.grown(0.2)), 0);
  EXPECT_GT(occupied_cells(map, after.grown(0.2)), 20);
}

TEST(BaseMap, ADriveWithNoStartUpdatesATurnedMapInPlace) {
  const Box crate{{10, 0.1}, {11.2, 0.6}};
  const Journey first = drive(block_with_pillars(), kRoundTheBlock, {}, {}, 0, 0.4);
  grid::OccupancyGrid base = draw_floor_grid({&first.run, 1}, {first.truth}, 0.05, unreported);
  const Pose frame{30, -7, 0.6};
  base.frame.origin = frame.to_parent(base.frame.origin);

  Journey later = drive(with(block_with_pillars(), crate), {{1, 8}, {1, 1}, {19, 1}, {19, 10}},
                        {1.05, 0.95, 0}, {}, 0, 0.4);
  later.run.start = later.run.scans[0].odometry;
  for (Pose& pose : later.truth) pose = frame.to_parent(pose);
  std::vector<mapping::Run> runs = views_of(base, 1);
  runs.push_back(later.run);
  const Solution solution = solve_runs(runs, 2, unreported);
  EXPECT_TRUE(solution.contradictions.empty());
  ASSERT_LT(worst_error(solution.poses.back(), later.truth), 0.1);

  grid::OccupancyGrid map = redraw_floor_grid(base, {&later.run, 1}, {solution.poses.back()}, unreported);
  const Point corner = map.frame.to_grid(base.frame.origin.position());
  EXPECT_NEAR(std::remainder(corner.x, 1), 0, 1e-6);
  EXPECT_NEAR(std::remainder(corner.y, 1), 0, 1e-6);
  for (grid::OccupancyGrid* one : {&base, &map}) one->frame.origin = frame.to_local(one->frame.origin);
  const Box face{{9.9, 0.3}, {11.3, 0.7}};
  EXPECT_EQ(occupied_cells(base, face), 0);
  EXPECT_GT(occupied_cells(map, face), 15);
  const Box undriven{{4, 11}, {16, 15}};
  EXPECT_EQ(occupied_cells(map, undriven), occupied_cells(base, undriven));
  EXPECT_TRUE(map.open(map.frame.cell_at({10, 13}).value_or(grid::Cell{})));
}

TEST(BaseMap, KeepsTheFrameOnlyOfTheSameMap) {
  const Journey journey = drive({}, kRoundTheBlock, {1.1, 0.9, 0.03}, {});
  Solution solution;
  solution.poses = {journey.truth};
  for (Pose& pose : solution.poses[0]) pose = Pose{1, 2, 0.1}.to_parent(pose);
  EXPECT_LT(keep_frame(solution, {{journey.truth.begin(), journey.truth.begin() + 50}}), 1e-6);
  EXPECT_LT(worst_error(solution.poses[0], journey.truth), 1e-6);
  EXPECT_GT(keep_frame(solution, dead_reckon({&journey.run, 1})), 3);
  EXPECT_LT(worst_error(solution.poses[0], journey.truth), 1e-6);
}

}  // namespace
}  // namespace errand::mapping::fixtures
