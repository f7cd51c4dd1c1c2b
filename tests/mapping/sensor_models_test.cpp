#include <gtest/gtest.h>

#include "lib/base/error.h"
#include "lib/mapping/map_drawing.h"
#include "lib/mapping/sonar_model.h"
#include "robot_client/modes/mapping/exploration.h"
#include "test_world.h"

namespace errand::mapping::fixtures {
namespace {

const Walls kRoom{{{-3.02, -2.02}, {4.02, -2.02}, {4.02, 2.02}, {-3.02, 2.02}, {-3.02, -2.02}}};

EvidenceGrid drawn(const std::vector<Scan>& scans) {
  const std::vector<Run> runs{{0, scans.front().odometry, scans}};
  return draw_map(runs, dead_reckon(runs), 0.05, unreported);
}

Evidence at(EvidenceGrid& evidence, Point point) {
  const auto cell = evidence.frame().cell_at(point);
  return cell ? evidence[evidence.frame().index(*cell)] : Evidence{};
}

Scan exact_scan(Sensor sensor, const Pose& pose = {}) {
  std::mt19937 random(1);
  sensor.noise = 0;
  return scan_at(kRoom, pose, sensor, random);
}

TEST(LaserModel, MarksTheWallAndAllFloorBeforeIt) {
  EvidenceGrid evidence = drawn({exact_scan({})});
  EXPECT_NEAR(at(evidence, {4.02, 0}).probability(), 0.77, 0.01);
  EXPECT_FALSE(at(evidence, {-0.08, 1}).seen());
  // Each cell once: no more where beams crowd, no less between two beams.
  for (int i = -30; i <= 30; ++i) {
    for (const double x : {0.2, 3.8})
      EXPECT_NEAR(Evidence::certainty_of(at(evidence, {x, i * 0.05}).empty), 0.33, 1e-6);
  }
}

TEST(LaserModel, LearnsNothingFromBeamsWithoutAnEcho) {
  const Scan scan{{}, {}, 0, 0.1, 8.19, 0, {0, -1, NAN, HUGE_VALF, 8.19F, 81.9F}};
  for (const uint8_t cell : drawn({scan}).probabilities()) ASSERT_EQ(cell, grid::kUnknown);
}

TEST(LaserModel, LeavesNoFloorBehindAMirror) {
  Scan mirrored = exact_scan({});
  std::fill_n(mirrored.ranges.begin() + 85, 11, 9.0F);
  const std::vector<mapping::Run> runs{{0, {}, {mirrored, exact_scan({}, {2, 0, 0})}}};
  const grid::OccupancyGrid map = draw_floor_grid(runs, dead_reckon(runs), 0.05, unreported);
  const auto value_at = [&](Point point) { return map.at(map.frame.cell_at(point).value_or(grid::Cell{})); };
  EXPECT_EQ(value_at({3, 0}), grid::kFree);
  EXPECT_EQ(value_at({4.02, 0}), grid::kOccupied);
  EXPECT_EQ(value_at({7, 0}), grid::kUnknown);
}

TEST(SonarModel, KeepsEmptyAndOccupiedApartAndSharesOneEchoOverItsArc) {
  EvidenceGrid evidence = drawn({{{}, {}, 0, 1, 6, 0.5, {3}}});
  EXPECT_GT(at(evidence, {1, 0}).empty, at(evidence, {2.5, 0}).empty);
  EXPECT_GT(at(evidence, {2, 0}).empty, at(evidence, {2, 0.4}).empty);
  EXPECT_EQ(at(evidence, {2, 0}).occupied, 0);
  EXPECT_FALSE(at(evidence, {2, 0.65}).seen());
  EXPECT_GT(at(evidence, {3.02, 0}).occupied, at(evidence, polar(3, 0.2)).occupied);
  double total = 0;
  for (size_t i = 0; i < evidence.frame().size(); ++i) total += Evidence::certainty_of(evidence[i].occupied);
  EXPECT_NEAR(total, 0.9, 1e-3);
}

TEST(SonarModel, AnotherConeNarrowsTheArc) {
  const Scan first{{}, {}, 0, 1, 6, 0.5, {3}};
  const Scan across{{3, 0.35, std::numbers::pi / 2}, {}, 0, 1, 6, 1.5, {4}};
  EvidenceGrid alone = drawn({first});
  EvidenceGrid both = drawn({first, across});
  EXPECT_LT(at(both, polar(3, 0.17)).occupied, at(alone, polar(3, 0.17)).occupied);
  EXPECT_GT(at(both, polar(3, -0.17)).occupied, at(alone, polar(3, -0.17)).occupied);
}

TEST(SonarModel, PutsEchoesOnTheWalls) {
  const std::vector<Point> echoes = sonar_echoes(exact_scan(kSonarRing));
  EXPECT_GT(echoes.size(), 60);
  for (const Point echo : echoes) EXPECT_LT(distance(Shape{kRoom}, echo), 0.08);
}

TEST(EvidenceGrid, HoldsAsMuchAsAFloorAndNamesAResolutionForMore) {
  EvidenceGrid large(frame_around({{0, 0}, {780, 780}}, 0.05));
  large[large.frame().size() - 1].empty = 1;
  EXPECT_EQ(large.at(large.frame().size() - 1).empty, 1);
  for (const Point corner : {Point{1000, 1000}, Point{2100, 5}}) {
    try {
      frame_around({{0, 0}, corner}, 0.05);
      ADD_FAILURE();
    } catch (const Error& error) {
      EXPECT_EQ(error.hint(), "A resolution of 0.07 m fits.");
    }
    EXPECT_NO_THROW(frame_around({{0, 0}, corner}, 0.07));
  }
  EXPECT_THROW(frame_around({{0, 0}, {1, 1}}, NAN), Error);
}

TEST(Exploration, KeepsOffTheWallsAndGetsAround) {
  for (const Sensor& sensor : {Sensor{}, kSonarRing}) {
    Pose pose{-2.4, -1.4, -2};
    Polyline visited;
    Box covered;
    for (int leg = 0; leg < 25; ++leg) {
      visited.push_back(pose.position());
      pose = pose.to_parent(as_step(next_leg(exact_scan(sensor, pose), visited, 0.2)));
      ASSERT_GT(distance(Shape{kRoom}, pose.position()), 0.25);
      covered.include(pose.position());
    }
    EXPECT_GT(covered.high.x, 3);
    EXPECT_GT(covered.high.y, 1);
  }
}

}  // namespace
}  // namespace errand::mapping::fixtures
