#include "drivers/control/path_follower.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace errand::control {
namespace {

constexpr double kPeriod = 0.1;
constexpr Limits kBrisk{0.25, 0.8, 1.5, 1, 4, 0, 0.006, 1};
constexpr Limits kSluggish{0.25, 0.5, 1, 0.5, 1.5, 0.2, 0.03, 3};

Polyline dotted(const Polyline& corners, double spacing) {
  Polyline points{corners.front()};
  for (size_t i = 1; i < corners.size(); ++i) {
    const int pieces = static_cast<int>(std::ceil(distance(corners[i - 1], corners[i]) / spacing));
    for (int piece = 1; piece <= pieces; ++piece)
      points.push_back(corners[i - 1] + (corners[i] - corners[i - 1]) * (1.0 * piece / pieces));
  }
  return points;
}

Path path_through(const Polyline& corners) {
  const Polyline points = dotted(corners, 0.5);
  return {points, std::vector<double>(points.size()), std::vector<bool>(points.size()), {}};
}

// A robot that obeys after its latency, and checks each command against the limits.
struct Trial {
  explicit Trial(const Limits& chosen = kBrisk)
      : limits(chosen), follower(chosen), queued(std::lround(chosen.latency / kPeriod)) {}

  void add_wall(Point from, Point to) {
    std::ranges::copy(dotted({from, to}, 0.01), std::back_inserter(walls));
  }

  void step() {
    Polyline seen;
    for (const Point wall : walls) {
      clearance = std::min(clearance, distance(wall, pose.position()) - limits.radius);
      if (distance(wall, pose.position()) < follower.sight_range()) seen.push_back(pose.to_local(wall));
    }
    const Velocity next = follower.step(pose, seen, kPeriod);
    EXPECT_LE(std::abs(next.linear), limits.top_speed);
    EXPECT_LE(std::abs(next.angular), limits.top_turn_rate);
    EXPECT_LE(std::abs(next.linear - command.linear), limits.acceleration * kPeriod + 1e-9);
    EXPECT_LE(std::abs(next.angular - command.angular), limits.turn_acceleration * kPeriod + 1e-9);
    queued.push_back(command = next);
    const Velocity obeyed = queued.front();
    queued.pop_front();
    pose.yaw += obeyed.angular * kPeriod / 2;
    pose = pose.to_parent(Pose{obeyed.linear * kPeriod, 0, obeyed.angular * kPeriod / 2});
    stray = std::max(stray, distance(Shape{{follower.path().points}}, pose.position()));
    seconds += kPeriod;
  }

  State finish() {
    while (follower.state() == State::driving && seconds < 300) step();
    for (size_t i = 0; i < queued.size(); ++i) step();
    return follower.state();
  }

  State run(const Path& path) {
    follower.follow(path, path.points.size());
    return finish();
  }

  Limits limits;
  PathFollower follower;
  std::deque<Velocity> queued;
  Polyline walls;
  Pose pose;
  Velocity command;
  double seconds = 0;
  double stray = 0;
  double clearance = HUGE_VAL;
};

TEST(PathFollower, DrivesAStraightPathAtTopSpeed) {
  Trial trial;
  EXPECT_EQ(trial.run(path_through({{0, 0}, {8, 0}})), State::done);
  EXPECT_NEAR(trial.pose.x, 8, 0.02);
  EXPECT_LT(trial.seconds, 8 / 0.8 + 1.5);
  EXPECT_EQ(trial.follower.reached(), 16);
}

TEST(PathFollower, KeepsToRandomPaths) {
  std::mt19937 random(1);
  std::uniform_real_distribution<> angle(-std::numbers::pi, std::numbers::pi);
  std::uniform_real_distribution<> log_length(std::log(0.01), std::log(3));
  for (int round = 0; round < 300; ++round) {
    Trial trial(round % 2 == 0 ? kBrisk : kSluggish);
    Polyline corners{{0, 0}};
    Pose walker{0, 0, angle(random)};
    for (int leg = 0; leg < 8; ++leg) {
      walker = walker.to_parent(Pose{std::exp(log_length(random)), 0, angle(random) / (1 + round % 3)});
      corners.push_back(walker.position());
    }
    ASSERT_EQ(trial.run(path_through(corners)), State::done) << round;
    EXPECT_LT(trial.stray, 0.1) << round;
    EXPECT_LT(distance(trial.pose.position(), corners.back()), 0.09) << round;
  }
}

TEST(PathFollower, StopsAtTheLastReleasedPointAndGoesOnWithoutAStopWhenReleasedInTime) {
  Trial trial;
  trial.follower.follow(path_through({{0, 0}, {8, 0}}), 3);
  EXPECT_EQ(trial.finish(), State::done);
  EXPECT_NEAR(trial.pose.x, 1, 0.02);
  EXPECT_EQ(trial.follower.reached(), 2);

  trial.follower.release(9);
  while (trial.pose.x < 3) trial.step();
  trial.follower.release(17);
  while (trial.pose.x < 7) {
    trial.step();
    ASSERT_EQ(trial.command.linear, 0.8);
  }
}

TEST(PathFollower, TakesANewPathWithoutSlowing) {
  Trial trial;
  trial.follower.follow(path_through({{0, 0}, {8, 0}}), 17);
  while (trial.pose.x < 2.3) trial.step();
  trial.follower.follow(path_through({{2, 0}, {4, 0}, {4, 2}}), 9);
  trial.step();
  EXPECT_EQ(trial.command.linear, 0.8);
  EXPECT_EQ(trial.finish(), State::done);
  EXPECT_LT(distance(trial.pose.position(), {4, 2}), 0.02);
}

TEST(PathFollower, HasSlowedBeforeASpeedLimitBegins) {
  Trial trial;
  Path path = path_through({{0, 0}, {4, 0}});
  path.speeds[5] = 0.1;
  trial.follower.follow(path, 9);
  while (trial.follower.state() == State::driving) {
    trial.step();
    if (trial.pose.x > 2.02 && trial.pose.x < 2.5) {
      ASSERT_LE(trial.command.linear, 0.1 + 1e-9);
    }
  }
  EXPECT_LT(trial.seconds, 12);
}

TEST(PathFollower, BacksUpAndEndsWithTheHeadingAskedFor) {
  Trial trial;
  Path path = path_through({{0, 0}, {1, 0}, {-1, 0}});
  std::fill(path.backwards.begin() + 3, path.backwards.end(), true);
  path.yaw = 2;
  trial.follower.follow(path, path.points.size());
  while (trial.pose.x > -0.9) {
    trial.step();
    ASSERT_NEAR(trial.pose.yaw, 0, 0.01);
  }
  EXPECT_EQ(trial.finish(), State::done);
  EXPECT_NEAR(trial.pose.x, -1, 0.02);
  EXPECT_NEAR(trial.pose.yaw, 2, 0.05);
}

TEST(PathFollower, StopsShortOfAnObstacleForwardsAndBackwards) {
  for (const Limits& limits : {kBrisk, kSluggish}) {
    for (const bool backwards : {false, true}) {
      Trial trial(limits);
      trial.add_wall({3, -0.1}, {3, 1});
      Path path = path_through({{0, 0}, {5, 0}});
      path.backwards.assign(path.points.size(), backwards);
      EXPECT_EQ(trial.run(path), State::blocked);
      EXPECT_GT(trial.clearance, 0.1);
      EXPECT_GT(trial.pose.x, 2.3);
    }
  }
}

TEST(PathFollower, GoesOnWhenAnObstacleLeavesInTime) {
  Trial trial(kSluggish);
  trial.add_wall({2, -1}, {2, 1});
  trial.follower.follow(path_through({{0, 0}, {4, 0}}), 9);
  while (trial.seconds < 1 || trial.command.linear > 0) trial.step();
  trial.walls.clear();
  EXPECT_EQ(trial.finish(), State::done);
}

TEST(PathFollower, FindsTheMiddleOfANarrowDoorThatThePathMisses) {
  for (const double miss : {-0.05, -0.02, 0.0, 0.03}) {
    Trial trial;
    for (const double side : {-1, 1}) {
      trial.add_wall({2, miss + side * 0.26}, {2.2, miss + side * 0.26});
      trial.add_wall({2, miss + side * 0.26}, {2, side});
    }
    EXPECT_EQ(trial.run(path_through({{0, 0}, {4, 0}})), State::done) << miss;
    EXPECT_GT(trial.clearance, 0) << miss;
    EXPECT_LT(trial.stray, 0.1) << miss;
  }
}

TEST(PathFollower, LeavesAWallThatItTouchesAndArrivesAtAPointTooNearOne) {
  Trial trial;
  trial.add_wall({-0.25, -1}, {-0.25, 2});
  trial.add_wall({-0.25, 1.72}, {1, 1.72});
  EXPECT_EQ(trial.run(path_through({{0, 0}, {0, 1.5}})), State::done);
  EXPECT_GE(trial.clearance, -1e-3);
}

TEST(PathFollower, BrakesWhenStoppedOrPaused) {
  Trial trial;
  trial.follower.follow(path_through({{0, 0}, {8, 0}}), 17);
  while (trial.pose.x < 2) trial.step();
  trial.follower.pause(true);
  for (int i = 0; i < 100; ++i) trial.step();
  EXPECT_EQ(trial.follower.state(), State::driving);
  EXPECT_LT(trial.pose.x, 2.45);
  trial.follower.pause(false);
  while (trial.pose.x < 4) trial.step();
  trial.follower.stop();
  EXPECT_EQ(trial.finish(), State::done);
  EXPECT_LT(trial.pose.x, 4.45);
  EXPECT_EQ(trial.command, Velocity{});
}

TEST(PathFollower, ReturnsToThePathAfterItsPoseJumps) {
  for (const Pose start : {Pose{0, 0.6, 2}, Pose{2.5, -0.4, 0}}) {
    Trial trial;
    trial.pose = start;
    EXPECT_EQ(trial.run(path_through({{0, 0}, {2, 0}})), State::done);
    EXPECT_LT(distance(trial.pose.position(), {2, 0}), 0.09);
  }
}

TEST(PathFollower, IsDoneAtOnceWithAPathOfNoLength) {
  Trial trial;
  EXPECT_EQ(trial.run({{{0, 0}, {0, 0}}, {}, {}, {}}), State::done);
  EXPECT_EQ(trial.follower.reached(), 1);
  EXPECT_EQ(trial.pose, Pose{});
}

}  // namespace
}  // namespace errand::control
