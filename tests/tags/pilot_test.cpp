#include "robot_client/modes/tags/pilot.h"

#include <gtest/gtest.h>

#include "drivers/simulator/tags/slip.h"
#include "lib/tags/drive_route.h"
#include "paper_room.h"

namespace errand::tags {
namespace {

constexpr double kTagRange = Slip::kReadRangeInSpacings * 0.25;

// The truth, which the pilot meets only through Body.
class Walker : public Body {
 public:
  Walker(const PaperRoom& room, const Pose& start, uint64_t seed) : pose(start), room_(room), random_(seed) {}

  void turn(double angle) override {
    pose = sure_footed ? pose.to_parent(Pose{0, 0, angle}) : slip_.after_turn(pose, angle);
  }
  void advance(double distance) override {
    const Pose next =
        sure_footed ? pose.to_parent(Pose{distance, 0, 0}) : slip_.after_advance(pose, distance);
    if (room_.obstacles.clear(pose.position(), next.position(), PaperRoom::kRadius)) {
      pose = next;
    } else {
      touched = true;
    }
  }
  std::vector<std::string> read_tags() override {
    const auto column = static_cast<uint32_t>(std::clamp(std::lround(pose.x / 0.25), 0L, 18L));
    const auto row = static_cast<uint32_t>(std::clamp(std::lround(pose.y / 0.25), 0L, 16L));
    const uint32_t tag = row * 19 + column;
    const bool in_range = distance(room_.graph.at(tag), pose.position()) <= kTagRange;
    if (deaf || !in_range || Slip::misses_read(random_)) return {};
    return {std::to_string(tag)};
  }

  Pose pose;
  bool touched = false;
  bool deaf = false;
  bool sure_footed = false;

 private:
  const PaperRoom& room_;
  std::mt19937_64 random_;
  Slip slip_{random_};
};

class RoomGuide : public Guide {
 public:
  explicit RoomGuide(const PaperRoom& room) : room_(room) {}

  std::optional<Landmark> landmark(const std::string& uid) override { return mark(std::stoul(uid)); }
  std::vector<Landmark> route(const Landmark& /*read*/, const Pose& from, Point goal) override {
    std::vector<Landmark> marks;
    for (const RouteStep& step : drive_route(room_.graph, room_.obstacles, PaperRoom::kRadius, from, goal)) {
      marks.push_back(mark(step.tag));
    }
    return marks;
  }
  Pose pose_from_tags(const Landmark& first, const Landmark& second) override {
    return {second.at.x, second.at.y, bearing(first.at, second.at)};
  }
  bool carry_on(const Pose& /*believed*/) override { return --readings_left > 0; }

  int readings_left = 1'000'000;

 private:
  Landmark mark(uint32_t tag) const { return {std::to_string(tag), room_.graph.at(tag), 0.25}; }

  const PaperRoom& room_;
};

class PilotTest : public testing::Test {
 protected:
  static constexpr Pose kStart{PaperRoom::kStart.x, PaperRoom::kStart.y, 0};
  PaperRoom room;
  RoomGuide guide{room};
};

TEST_F(PilotTest, ArrivesEveryTimeThoughItLeavesTheRouteAboutThreeTimesATrip) {
  constexpr double kRuns = 1000;
  double replans = 0;
  double relocations = 0;
  for (int seed = 0; seed < kRuns; ++seed) {
    Walker walker(room, kStart, seed);
    Pilot pilot(walker, guide, kStart);
    ASSERT_EQ(pilot.go_to(PaperRoom::kGoal), TripEnd::arrived) << "seed " << seed;
    ASSERT_LE(distance(walker.pose.position(), PaperRoom::kGoal), kTagRange) << "seed " << seed;
    replans += pilot.counts().replans;
    relocations += pilot.counts().relocations;
  }
  EXPECT_NEAR(replans / kRuns, 3.2, 0.7);
  EXPECT_GT(relocations, 0);
}

TEST_F(PilotTest, NeverLeavesTheRouteWithoutSlip) {
  for (int seed = 0; seed < 50; ++seed) {
    Walker walker(room, kStart, seed);
    walker.sure_footed = true;
    Pilot pilot(walker, guide, kStart);
    ASSERT_EQ(pilot.go_to(PaperRoom::kGoal), TripEnd::arrived);
    EXPECT_EQ(pilot.counts().replans, 0);
    EXPECT_FALSE(walker.touched);
  }
}

TEST_F(PilotTest, FindsItselfWhenPutDownSomewhereElse) {
  for (int seed = 0; seed < 100; ++seed) {
    Walker walker(room, {0.1 + seed * 0.043, 3.62, seed * 1.0}, seed);
    Pilot pilot(walker, guide, kStart);
    ASSERT_EQ(pilot.go_to(PaperRoom::kGoal), TripEnd::arrived) << "seed " << seed;
    EXPECT_LE(distance(walker.pose.position(), PaperRoom::kGoal), kTagRange);
    EXPECT_GE(pilot.counts().relocations, 1);
  }
}

TEST_F(PilotTest, ComesBackToTagsThatNoWallSurrounds) {
  room.obstacles = Obstacles({});
  double advanced = 0;
  for (int seed = 0; seed < 250; ++seed) {
    Walker walker(room, {0, 0, 0}, seed);
    Pilot pilot(walker, guide, {0, 0, 0});
    for (const Point corner : {Point{4.5, 0}, Point{4.5, 4}, Point{0, 4}, Point{0, 0}}) {
      ASSERT_EQ(pilot.go_to(corner), TripEnd::arrived) << "seed " << seed;
      ASSERT_LE(distance(walker.pose.position(), corner), kTagRange) << "seed " << seed;
    }
    advanced += pilot.counts().advanced;
  }
  EXPECT_LT(advanced / 250, 1.5 * 17);
}

TEST_F(PilotTest, GivesUpWithADeadReader) {
  Walker walker(room, kStart, 1);
  walker.deaf = true;
  EXPECT_EQ(Pilot(walker, guide, kStart).go_to(PaperRoom::kGoal), TripEnd::lost);
}

TEST_F(PilotTest, StopsAtOnceWhenTold) {
  Walker walker(room, kStart, 1);
  guide.readings_left = 10;
  EXPECT_EQ(Pilot(walker, guide, kStart).go_to(PaperRoom::kGoal), TripEnd::stopped);
  EXPECT_EQ(guide.readings_left, 0);
}

TEST_F(PilotTest, StopsBesideADeskThatHoldsItsGoal) {
  Walker walker(room, kStart, 1);
  EXPECT_EQ(Pilot(walker, guide, kStart).go_to({2.7, 2}), TripEnd::arrived);
  EXPECT_LE(distance(walker.pose.position(), {3, 2}), kTagRange);
}

}  // namespace
}  // namespace errand::tags
