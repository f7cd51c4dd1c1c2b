#include "lib/localization/localizer.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "lib/base/cancel.h"
#include "lib/base/error.h"

namespace errand::localization {
namespace {

using std::numbers::pi;

// Solid boxes. The laser meets them exactly, and knows nothing of cells.
using Boxes = std::vector<Box>;

Boxes operator+(Boxes a, const Boxes& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Boxes room(Point low, Point high) {
  const Box outer = Box{low, high}.grown(0.2);
  return {{outer.low, {high.x, low.y}},
          {{low.x, high.y}, outer.high},
          {outer.low, {low.x, outer.high.y}},
          {{high.x, outer.low.y}, outer.high}};
}

// A hall with a corner taken out, a pillar, and a side room, so that no two places look alike.
const Boxes kOffice = room({1, 1}, {15, 9}) + Boxes{{{1, 6.4}, {4, 9}},
                                                    {{7, 6}, {7.6, 6.6}},
                                                    {{11, 1}, {11.2, 3}},
                                                    {{11, 4.2}, {11.2, 9}},
                                                    {{13.6, 7}, {15, 9}}};

grid::OccupancyGrid map_of(const Boxes& walls, double resolution = 0.05, Pose origin = {},
                           uint8_t wall = 100) {
  Box all;
  for (const Box& box : walls) all.include(box.high);
  grid::OccupancyGrid map({static_cast<int>(all.high.x / resolution) + 1,
                           static_cast<int>(all.high.y / resolution) + 1, resolution, origin},
                          grid::kFree);
  for (const Box& box : walls) {
    const auto cell = [&](double metres) { return static_cast<int>(std::lround(metres / resolution)); };
    for (int y = cell(box.low.y); y < cell(box.high.y); ++y) {
      for (int x = cell(box.low.x); x < cell(box.high.x); ++x)
        map.at({x, y}) = &box == walls.data() ? 100 : wall;
    }
  }
  return map;
}

double range_to(const Boxes& solids, Point from, double angle) {
  const Point heading{std::cos(angle), std::sin(angle)};
  double nearest = HUGE_VAL;
  for (const Box& box : solids) {
    const auto [x0, x1] = std::minmax({(box.low.x - from.x) / heading.x, (box.high.x - from.x) / heading.x});
    const auto [y0, y1] = std::minmax({(box.low.y - from.y) / heading.y, (box.high.y - from.y) / heading.y});
    const double entry = std::max(x0, y0);
    if (entry > 0 && entry < std::min(x1, y1)) nearest = std::min(nearest, entry);
  }
  return nearest;
}

// Its odometry starts anywhere, and is some per cent off.
struct Rover {
  Boxes solids;
  Pose pose;
  Localizer localizer;
  Scan scan{{30, -12, 2}, {}, -2.3, 4.6 / 179, 10, {}};
  std::mt19937 random{1};
  double worst_error = 0;
  int unsure = 0;

  Rover(const Boxes& walls, Pose start) : Rover(walls, start, map_of(walls)) {}
  Rover(Boxes world, Pose start, const grid::OccupancyGrid& map)
      : solids(std::move(world)), pose(start), localizer(likelihood_field(map)) {}

  Estimate look() {
    const Pose laser = pose.to_parent(scan.mount);
    scan.ranges.clear();
    for (int beam = 0; beam < 180; ++beam) {
      const double range =
          range_to(solids, laser.position(), laser.yaw + scan.first_angle + beam * scan.angle_step);
      scan.ranges.push_back(static_cast<float>(range + std::normal_distribution(0.0, 0.015)(random)));
    }
    const Estimate estimate = localizer.update(scan);
    unsure += estimate.pose ? 0 : 1;
    if (estimate.pose)
      worst_error = std::max(worst_error, distance(estimate.pose->position(), pose.position()));
    return estimate;
  }

  // `counted` is the share of the way that the odometry reports.
  Estimate drive_to(Point goal, double counted = 1.05) {
    while (distance(pose.position(), goal) > 0.1) {
      const double turn = std::clamp(wrap_angle(bearing(pose.position(), goal) - pose.yaw), -0.25, 0.25);
      const double run = std::abs(turn) < 0.2 ? 0.12 : 0;
      pose = pose.to_parent(Pose{run, 0, turn});
      scan.odometry = scan.odometry.to_parent(Pose{run * counted, 0, turn * 0.93 + run * 0.03});
      look();
    }
    return look();
  }

  Estimate tour() {
    for (const Point goal : {Point{4.5, 5.2}, {9, 5}, {10, 3.6}, {13, 3.6}, {13, 6}}) drive_to(goal);
    return look();
  }
};

TEST(Localizer, FindsAnUnknownStartAndTracksFromThere) {
  Rover rover(kOffice, {3, 3, 0.4});
  const Estimate last = rover.tour();
  ASSERT_TRUE(last.pose);
  EXPECT_NEAR(wrap_angle(last.pose->yaw - rover.pose.yaw), 0, 0.02);
  EXPECT_LE(rover.unsure, 10);
  EXPECT_LT(rover.worst_error, 0.08);
}

TEST(Localizer, TakesALaserThatIsOffCentreBackwardsAndUpsideDown) {
  Rover rover(kOffice, {3, 3, 0.4});
  rover.scan.mount = {-0.4, 0.2, pi};
  rover.scan.first_angle *= -1;
  rover.scan.angle_step *= -1;
  EXPECT_TRUE(rover.tour().pose);
  EXPECT_LT(rover.worst_error, 0.08);
}

TEST(Localizer, IsNotMisledByFurnitureAndPeopleThatTheMapLacks) {
  Boxes clutter{{{4, 8.5}, {10.5, 9}}, {{1, 1}, {9, 1.45}}, {{14.5, 1}, {15, 6}}, {{4.5, 3.2}, {6, 3.9}}};
  for (int i = 0; i < 12; ++i)
    clutter.push_back(Box{{5.0 + i * 0.45, 2.2 + i % 3 * 0.2}, {5.3 + i * 0.45, 2.5 + i % 3 * 0.2}});
  Rover rover(kOffice + clutter, {3, 3, 0.4}, map_of(kOffice));
  rover.localizer.set_pose(rover.pose);
  rover.tour();
  EXPECT_EQ(rover.unsure, 0);
  EXPECT_LT(rover.worst_error, 0.12);
}

TEST(Localizer, KeepsItsPoseInACrowd) {
  Rover rover(kOffice, {6, 3, 0});
  rover.localizer.set_pose(rover.pose);
  rover.look();
  rover.solids =
      kOffice +
      Boxes{{{6.6, 2.4}, {6.9, 3}}, {{6.5, 3.2}, {6.8, 3.7}}, {{5.6, 2}, {6.4, 2.4}}, {{5.6, 3.7}, {6.3, 4}}};
  for (int i = 0; i < 30; ++i) rover.look();
  rover.solids = kOffice;
  EXPECT_TRUE(rover.look().pose);
  EXPECT_LT(rover.worst_error, 0.1);
}

TEST(Localizer, NoticesBeingCarriedOffAndFindsItselfAgain) {
  Rover rover(kOffice, {3, 3, 0.4});
  ASSERT_TRUE(rover.drive_to({6, 4}).pose);
  rover.pose = {13, 2, 1.5};
  rover.look();
  EXPECT_TRUE(rover.drive_to({12.5, 6}).pose);
  EXPECT_LT(rover.worst_error, 0.1);
}

TEST(Localizer, GivesUpAWrongStartAndCorrectsARoughOne) {
  for (const Pose start : {Pose{13, 3, 2}, Pose{3.35, 2.7, 0.7}}) {
    Rover rover(kOffice, {3, 3, 0.4});
    rover.localizer.set_pose(start);
    EXPECT_TRUE(rover.drive_to({6, 4}).pose);
    EXPECT_LT(rover.worst_error, 0.1);
  }
}

TEST(Localizer, FollowsWheelsThatSpinOrCountTheWrongWay) {
  for (const double counted : {2.0, 0.5, -1.0}) {
    Rover rover(kOffice, {3, 3, 0});
    rover.localizer.set_pose(rover.pose);
    EXPECT_TRUE(rover.drive_to({8, 3}, counted).pose) << counted;
    EXPECT_LT(rover.worst_error, 0.4) << counted;
  }
}

TEST(Localizer, NeverChoosesBetweenEqualRoomsUnlessItIsTold) {
  const Boxes twins =
      room({1, 1}, {6, 5}) + room({8, 1}, {13, 5}) + Boxes{{{1, 1}, {2, 2}}, {{8, 1}, {9, 2}}};
  Rover rover(twins, {3, 3, 0});
  for (int lap = 0; lap < 3; ++lap) {
    for (const Point goal : {Point{5, 2}, {5, 4}, {2, 4}}) EXPECT_LT(rover.drive_to(goal).confidence, 0.6);
  }
  EXPECT_EQ(rover.worst_error, 0);
  rover.localizer.set_pose(rover.pose);
  EXPECT_TRUE(rover.drive_to({5, 2}).pose);
  EXPECT_LT(rover.worst_error, 0.08);
}

TEST(Localizer, IsUnsureInAnotherBuilding) {
  Rover rover(room({1, 1}, {25, 4}) + Boxes{{{6, 1}, {6.5, 1.8}}, {{9, 3.3}, {10, 4}}}, {3, 2.5, 0},
              map_of(kOffice));
  EXPECT_FALSE(rover.drive_to({12, 2.5}).pose);
  EXPECT_EQ(rover.worst_error, 0);
}

TEST(Localizer, CoastsWithoutEchoesAndThenSaysThatItIsUnsure) {
  Rover rover(kOffice, {3, 3, 0});
  rover.localizer.set_pose(rover.pose);
  rover.look();
  rover.solids = {};
  EXPECT_TRUE(rover.drive_to({4, 3}).pose);
  EXPECT_FALSE(rover.drive_to({10, 3}).pose);
}

TEST(Localizer, WorksAtAnyResolutionAndOnGreyWalls) {
  for (const auto& map :
       {map_of(kOffice, 0.02), map_of(kOffice, 0.2), map_of(kOffice, 0.05, {}, grid::kUnknown)}) {
    Rover rover(kOffice, {3, 3, 0.4}, map);
    rover.localizer.set_pose(rover.pose);
    rover.drive_to({9, 5});
    EXPECT_EQ(rover.unsure, 0) << map.frame.resolution;
    EXPECT_LT(rover.worst_error, 0.08) << map.frame.resolution;
  }
}

TEST(Localizer, AnswersInTheFloorsFrameAndCarriesOnByOdometry) {
  const Pose origin{500'000, -70, 1};
  Rover rover(kOffice, {3, 3, 0.4}, map_of(kOffice, 0.05, origin));
  EXPECT_FALSE(rover.localizer.pose_at({}));
  ASSERT_TRUE(rover.drive_to({6, 4}).pose);
  const Pose step{1, 0, 0.5};
  const Pose ahead = rover.localizer.pose_at(rover.scan.odometry.to_parent(step)).value();
  const Pose error = origin.to_parent(rover.pose).to_parent(step).to_local(ahead);
  EXPECT_LT(norm(error.position()), 0.08);
  EXPECT_NEAR(error.yaw, 0, 0.02);
}

TEST(Localizer, RefusesWhatIsNotFiniteAndSurvivesWhatIsAbsurd) {
  Rover rover(kOffice, {3, 3, 0.4});
  ASSERT_TRUE(rover.drive_to({5, 4}).pose);
  for (double* number : {&rover.scan.odometry.x, &rover.scan.mount.yaw, &rover.scan.angle_step}) {
    const double kept = std::exchange(*number, NAN);
    EXPECT_THROW(rover.localizer.update(rover.scan), Error);
    *number = kept;
  }
  EXPECT_THROW(rover.localizer.set_pose({HUGE_VAL, 0, 0}), Error);
  rover.scan.odometry.x = 9e7;
  EXPECT_TRUE(std::isfinite(rover.look().confidence));
  EXPECT_TRUE(rover.drive_to({9, 5}).pose);
  EXPECT_LT(rover.worst_error, 0.1);
}

TEST(LikelihoodField, RefusesAMapWithoutWallsOrOfAbsurdSize) {
  EXPECT_THROW(likelihood_field({{50, 50, 0.05, {}}, grid::kFree}), Error);
  EXPECT_THROW(likelihood_field({{50, 50, 0.05, {}}, grid::kUnknown}), Error);
  EXPECT_THROW(likelihood_field({{50, 50, 1000, {}}, grid::kOccupied}), Error);
}

TEST(Localizer, ASearchCanBeCancelled) {
  Rover rover(kOffice, {3, 3, 0.4});
  cancel_hook = [] { throw std::logic_error("cancelled"); };
  EXPECT_THROW(rover.look(), std::logic_error);
  cancel_hook = nullptr;
}

}  // namespace
}  // namespace errand::localization
