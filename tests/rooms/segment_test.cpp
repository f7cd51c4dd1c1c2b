#include "lib/rooms/segment.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

#include "drawn_plan.h"
#include "lib/base/disjoint_sets.h"
#include "lib/rooms/doors.h"
#include "lib/rooms/outlines.h"

namespace errand::rooms {
namespace {

Label label_at(const RoomMap& rooms, double x, double y) {
  return rooms.at(rooms.frame().cell_at({x, y}).value_or(grid::Cell{-1, -1}));
}

void expect_three_offices(const grid::OccupancyGrid& map) {
  const RoomMap rooms = segment(map);
  EXPECT_EQ(rooms.count(), 4);
  const std::set labels{label_at(rooms, 6, 1), label_at(rooms, 1.4, 2.7), label_at(rooms, 4.8, 2.7),
                        label_at(rooms, 10, 2.7)};
  EXPECT_EQ(labels, (std::set<Label>{1, 2, 3, 4}));
  EXPECT_EQ(find_doors(rooms).size(), 3);
}

TEST(Segment, FindsTheSameRoomsAtAnyResolutionAndDirection) {
  for (const double resolution : {0.02, 0.05, 0.1}) {
    for (const double yaw : {0.0, 0.3, 0.785, 2.0}) {
      SCOPED_TRACE(testing::Message() << resolution << " m at " << yaw);
      expect_three_offices(three_offices().map(resolution, yaw));
    }
  }
}

TEST(Segment, FurnitureAndNoiseSplitNothing) {
  DrawnPlan plan = three_offices();
  plan.solid(0.8, 3.6, 3.2, 4.6).solid(4.2, 4, 5.6, 4.6).solid(7, 0, 8.5, 0.5);
  for (const double x : {9.5, 10.1, 10.7, 11.3}) plan.solid(x, 4, x + 0.1, 4.1).solid(x, 4.6, x + 0.1, 4.7);
  grid::OccupancyGrid map = plan.map();
  std::mt19937 random(1);
  for (uint8_t& cell : map.cells) {
    if (random() % 400 == 0) cell = cell == grid::kFree ? grid::kUnknown : grid::kFree;
  }
  const RoomMap rooms = segment(map);
  EXPECT_EQ(rooms.count(), 4);
  EXPECT_EQ(label_at(rooms, 2, 3), label_at(rooms, 2, 5.5));
  EXPECT_EQ(label_at(rooms, 5, 3), label_at(rooms, 5, 5.5));
  EXPECT_EQ(label_at(rooms, 1, 1), label_at(rooms, 12, 1));
}

TEST(Segment, FindsADoorInAThickWall) {
  const auto map = DrawnPlan().open(0, 0, 4, 4).open(5, 0, 9, 4).open(4, 1.5, 5, 2.5).map();
  EXPECT_EQ(segment(map).count(), 2);
}

TEST(Segment, LeavesACorridorWholeAtBendsAndCrossings) {
  const auto map = DrawnPlan().open(0, 8, 20, 10).open(9, 0, 11, 18).open(18, 0, 20, 10).map();
  EXPECT_EQ(segment(map).count(), 1);
}

TEST(Segment, ReadsACoarseGridInCells) {
  const auto map = DrawnPlan().open(0, 0, 8, 8).open(9, 0, 17, 8).open(8, 3, 9, 4).map(1);
  const std::vector<Door> doors = find_doors(segment(map));
  ASSERT_EQ(doors.size(), 1);
  EXPECT_DOUBLE_EQ(doors[0].width, 1);
}

TEST(Segment, JoinsWindowsWithoutSeams) {
  DrawnPlan plan;
  plan.open(0, 0, 84, 2);
  for (int i = 0; i < 20; ++i) plan.open(4.2 * i, 2.2, 4.2 * i + 4, 6).open(4.2 * i + 1, 2, 4.2 * i + 2, 2.2);
  const auto map = plan.map();
  EXPECT_EQ(segment(map).count(), 21);
}

TEST(Segment, TellsCorridorsFromRooms) {
  const auto map = three_offices().map(0.05, 0.6);
  RoomMap rooms = segment(map);
  const Label corridor = label_at(rooms, 6, 1);
  const std::vector<Outline> outlines = trace_outlines(std::move(rooms));
  for (Label label = 1; label <= 4; ++label) EXPECT_EQ(is_corridor(outlines[label]), label == corridor);
}

TEST(Segment, TakesAWindingFloorBetweenDesksForARoom) {
  const auto found_corridor = [](const DrawnPlan& plan) {
    const auto map = plan.map(0.05, 0.3);
    RoomMap rooms(map);
    rooms.add_room();
    rooms.each_cell([&](grid::Cell cell) {
      if (map.open(cell)) rooms.set(cell, 1);
    });
    return is_corridor(trace_outlines(std::move(rooms))[1]);
  };
  DrawnPlan office;
  office.open(0, 0, 7, 4.4);
  for (const double x : {1.0, 3.0, 5.0}) office.solid(x, 0, x + 0.8, 1.6).solid(x, 2.8, x + 0.8, 4.4);
  EXPECT_FALSE(found_corridor(office));
  EXPECT_TRUE(found_corridor(DrawnPlan().open(0, 0, 7, 1.2)));
  EXPECT_TRUE(found_corridor(DrawnPlan().open(0, 0, 12, 2).open(0, 0, 2, 12)));
}

grid::OccupancyGrid random_map(std::mt19937& random) {
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  const double resolution = std::array{0.01, 0.05, 0.2, 1.0}[below(4)];
  grid::OccupancyGrid map({1 + below(90), 1 + below(90), resolution, {}}, grid::kFree);
  for (int walls = below(20); walls > 0; --walls) {
    const grid::Cell step{below(2), below(3) - 1};
    for (grid::Cell c{below(90), below(90)}; map.frame.contains(c) && below(60) != 0;
         c = {c.x + step.x, c.y + step.y}) {
      map.at(c) = grid::kOccupied;
    }
  }
  const int noise = std::array{0, 0, 5, 40, 100}[below(5)];
  for (uint8_t& cell : map.cells) {
    if (below(100) < noise) cell = grid::kUnknown;
  }
  return map;
}

TEST(Segment, NeighbouringFreeCellsAreJoinedByRoomsAndDoors) {
  std::mt19937 random(2);
  for (int round = 0; round < 150; ++round) {
    const grid::OccupancyGrid map = random_map(random);
    const RoomMap rooms = segment(map);
    DisjointSets joined(rooms.count() + 1);
    for (const Door& door : find_doors(rooms)) joined.join(door.a, door.b);
    rooms.each_cell([&](grid::Cell cell) {
      ASSERT_TRUE(map.open(cell) || rooms.at(cell) == kNoRoom) << "round " << round;
      for (const grid::Cell next : beside(cell)) {
        if (!map.open(cell) || !map.open(next)) continue;
        ASSERT_EQ(joined.find(rooms.at(cell)), joined.find(rooms.at(next))) << "round " << round;
      }
    });
  }
}

TEST(Outlines, HoldExactlyTheFreeCellsOfTheirRoom) {
  std::mt19937 random(3);
  for (int round = 0; round < 40; ++round) {
    const grid::OccupancyGrid map = random_map(random);
    const RoomMap rooms = segment(map);
    const std::vector<Outline> outlines = trace_outlines(rooms);
    for (Label label = 1; label <= rooms.count(); ++label) {
      Shape shape{{}, true};
      for (const Polygon& rings : outlines[label])
        shape.parts.insert(shape.parts.end(), rings.begin(), rings.end());
      for (int sample = 0; sample < 50; ++sample) {
        const grid::Cell cell{static_cast<int>(random() % map.frame.width),
                              static_cast<int>(random() % map.frame.height)};
        if (!map.open(cell)) continue;
        ASSERT_EQ(contains(shape, map.frame.centre(cell)), rooms.at(cell) == label) << "round " << round;
      }
    }
  }
}

}  // namespace
}  // namespace errand::rooms
