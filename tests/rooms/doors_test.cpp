#include "lib/rooms/doors.h"

#include <gtest/gtest.h>

#include "drawn_plan.h"
#include "lib/rooms/footprints.h"

namespace errand::rooms {
namespace {

std::vector<Door> doors_between(const DrawnPlan& plan, const std::vector<Shape>& footprints) {
  const grid::OccupancyGrid map = plan.map();
  RoomMap rooms = paint_footprints(map, footprints);
  bridge_gaps(rooms);
  return find_doors(rooms);
}

DrawnPlan two_rooms() {
  return DrawnPlan().open(0, 0, 4, 6).open(4.3, 0, 8, 6);
}

const std::vector<Shape> kUpToTheWall{rectangle(0, 0, 4, 6), rectangle(4.3, 0, 8, 6)};

TEST(Doors, EachOpeningIsADoorAcrossTheThreshold) {
  const auto doors = doors_between(two_rooms().open(4, 1, 4.3, 1.8).open(4, 3, 4.3, 4.5), kUpToTheWall);
  ASSERT_EQ(doors.size(), 2);
  EXPECT_NEAR(doors[0].width, 1.5, 1e-9);
  EXPECT_NEAR(distance(doors[0].location, {4.15, 3.75}), 0, 1e-9);
  EXPECT_NEAR(doors[1].width, 0.8, 1e-9);
  EXPECT_NEAR(length(doors[1].span), 0.8, 1e-9);
}

TEST(Doors, LieWhereFurnitureLeavesMostRoom) {
  const auto doors = doors_between(two_rooms().open(4, 1, 4.3, 3).solid(3.7, 1, 4.1, 2), kUpToTheWall);
  ASSERT_EQ(doors.size(), 1);
  EXPECT_NEAR(doors[0].location.y, 2.5, 0.03);
  EXPECT_NEAR(doors[0].width, 1, 0.03);
}

TEST(Doors, ACrackCountsOnlyWhereItIsTheOnlyWay) {
  DrawnPlan plan = two_rooms().open(4, 5, 4.3, 5.1);
  EXPECT_EQ(doors_between(plan, kUpToTheWall).size(), 1);
  const auto doors = doors_between(plan.open(4, 1, 4.3, 2), kUpToTheWall);
  ASSERT_EQ(doors.size(), 1);
  EXPECT_NEAR(doors[0].width, 1, 1e-9);
}

TEST(Doors, AWallHasNone) {
  EXPECT_TRUE(doors_between(two_rooms(), {rectangle(0, 0, 4.15, 6), rectangle(4.15, 0, 8, 6)}).empty());
}

TEST(Doors, LeadToUncoveredFloorInsteadOfAcrossIt) {
  const auto doors =
      doors_between(three_offices(), {rectangle(0, 2.2, 4, 6.2), rectangle(4.2, 2.2, 8.2, 6.2)});
  ASSERT_EQ(doors.size(), 2);
  for (const Door& door : doors) {
    EXPECT_EQ(door.b, 3);
    EXPECT_NEAR(door.location.y, 2.2, 1e-9);
  }
}

TEST(Doors, GoAllRoundARoomInTheOpen) {
  const auto doors =
      doors_between(DrawnPlan().open(0, 0, 9, 9), {rectangle(0, 0, 9, 9), rectangle(3, 3, 6, 6)});
  ASSERT_EQ(doors.size(), 1);
  EXPECT_NEAR(length(doors[0].span), 12, 1e-6);
  EXPECT_GE(doors[0].width, 5);
}

}  // namespace
}  // namespace errand::rooms
