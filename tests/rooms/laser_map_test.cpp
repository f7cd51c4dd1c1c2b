// Rooms on maps that hold only what a laser saw.
#include <gtest/gtest.h>

#include "drawn_plan.h"
#include "lib/rooms/outlines.h"
#include "lib/rooms/segment.h"

namespace errand::rooms {
namespace {

// Three offices of 4 x 6 m north of a corridor, with doors of 1 m at x = 1.5, 5.7 and 9.9.
DrawnPlan deep_offices() {
  DrawnPlan plan;
  plan.open(0, 0, 12.4, 2);
  for (const double x : {0.0, 4.2, 8.4}) plan.open(x, 2.2, x + 4, 8.2).open(x + 1.5, 2, x + 2.5, 2.2);
  return plan;
}

// What a laser with a range of 8 m sees from the corridor, and from inside the offices at `y`.
grid::OccupancyGrid scanned(const DrawnPlan& plan, double y, double yaw = 0) {
  const grid::OccupancyGrid truth = plan.map(0.05, yaw);
  grid::OccupancyGrid map(truth.frame, grid::kUnknown);
  for (const Point from : {Point{2, 1}, {6.2, 1}, {10.4, 1}, {2, y}, {6.2, y}, {10.4, y}}) {
    for (int beam = 0; beam < 2000; ++beam) {
      const Pose ray{from.x, from.y, beam * std::numbers::pi / 1000};
      for (int step = 0; step < 400; ++step) {
        const grid::Cell cell =
            truth.frame.cell_at(ray.to_parent(Point{step * 0.02, 0})).value_or(grid::Cell{});
        map.at(cell) = truth.open(cell) ? grid::kFree : grid::kOccupied;
        if (!truth.open(cell)) break;
      }
    }
  }
  return map;
}

Label room_at(const RoomMap& rooms, Point p) {
  return rooms.at(rooms.frame().cell_at(p).value_or(grid::Cell{-1, -1}));
}

void expect_offices_and_corridor(const grid::OccupancyGrid& map) {
  const RoomMap rooms = segment(map);
  EXPECT_EQ(rooms.count(), 4);
  for (const double x : {2.0, 6.2, 10.4}) {
    EXPECT_EQ(room_at(rooms, {x, 2.7}), room_at(rooms, {x, 7.5}));
    EXPECT_NE(room_at(rooms, {x, 2.7}), room_at(rooms, {x, 1}));
  }
}

TEST(LaserMap, DesksAndTheirShadowsSplitNoOffice) {
  for (const double gap : {1.0, 1.5, 2.0}) {
    for (const double yaw : {0.0, 0.5}) {
      SCOPED_TRACE(testing::Message() << gap << " m at " << yaw);
      DrawnPlan plan = deep_offices();
      plan.solid(4.2, 4.8, 6.2 - gap / 2, 5.6).solid(6.2 + gap / 2, 4.8, 8.2, 5.6);
      expect_offices_and_corridor(scanned(plan, 4.4, yaw));
    }
  }
}

TEST(LaserMap, AnOpenDoorLeafJoinsNoOfficeToTheCorridor) {
  DrawnPlan plan = deep_offices();
  plan.solid(1.4, 2.2, 1.5, 3.2)
      .solid(5.6, 2.2, 5.7, 3.2)
      .solid(6.7, 2.2, 8.2, 3.4)
      .solid(10.9, 2.2, 11, 3.2);
  for (const double yaw : {0.0, 0.5}) expect_offices_and_corridor(scanned(plan, 4.4, yaw));
}

TEST(LaserMap, AnOfficeSeenOnlyThroughItsDoorIsARoom) {
  for (const double yaw : {0.0, 0.5}) expect_offices_and_corridor(scanned(deep_offices(), 1.4, yaw));
}

TEST(LaserMap, RaysThroughAWindowMakeNoRoom) {
  for (const double width : {0.3, 1.0}) {
    DrawnPlan plan = deep_offices();
    plan.open(6.2 - width / 2, 8.2, 6.2 + width / 2, 8.4).open(-4, 8.4, 16, 18);
    expect_offices_and_corridor(scanned(plan, 7));
  }
}

TEST(LaserMap, AnOpenBayIsARoomAndLeavesTheCorridorWhole) {
  const auto map = DrawnPlan().open(0, 0, 20, 1.6).open(6, 1.6, 13, 6.6).open(15, -1, 18, 0).map();
  const RoomMap rooms = segment(map);
  EXPECT_EQ(rooms.count(), 2);
  for (const Point p : {Point{9, 1}, {19, 1}, {16, -0.5}})
    EXPECT_EQ(room_at(rooms, p), room_at(rooms, {1, 1}));
}

TEST(LaserMap, AHallWithDesksAlongItsWallsIsNoCorridor) {
  DrawnPlan hall;
  hall.open(0, 0, 22, 10);
  for (int i = 0; i < 10; ++i) hall.solid(2 * i + 1, 0, 2 * i + 2, 2).solid(2 * i + 1, 8, 2 * i + 2, 10);
  const auto map = hall.map();
  const std::vector<Outline> outlines = trace_outlines(segment(map));
  ASSERT_EQ(outlines.size(), 2);
  EXPECT_FALSE(is_corridor(outlines[1]));
}

}  // namespace
}  // namespace errand::rooms
