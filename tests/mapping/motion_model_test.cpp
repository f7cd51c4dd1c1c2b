#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "lib/base/error.h"
#include "lib/mapping/odometry_tracker.h"

namespace errand::mapping {
namespace {

double between(double low, double high) {
  return low + (high - low) * *rc::gen::resize(100, rc::gen::inRange(0, 1001)) / 1000;
}

Calibration any_calibration() {
  return {between(0.85, 1.15), between(0.85, 1.15), between(-0.08, 0.08)};
}

bool same_pose(const Pose& a, const Pose& b) {
  return std::hypot(a.x - b.x, a.y - b.y, wrap_angle(a.yaw - b.yaw)) < 1e-7;
}

TEST(MotionModel, FollowsThePapersArc) {
  // Equations 3 and 4: after y metres forward on a circle of radius a, it is a - sqrt(a^2 - y^2) aside.
  const double radius = 20;
  const Pose end = true_step({1, 1, 1 / radius}, Move{0, 5, 0});
  const double root = std::sqrt(radius * radius - end.x * end.x);
  EXPECT_NEAR(end.y, radius - root, 1e-12);
  EXPECT_NEAR(end.yaw, std::atan(end.x / root), 1e-12);
  EXPECT_TRUE(
      same_pose(true_step({1.1, 0.5, 0}, Move{std::numbers::pi, 2, 0}), {0, 2.2, std::numbers::pi / 2}));
}

TEST(MotionModel, TellsReversingFromTurningRound) {
  EXPECT_DOUBLE_EQ(as_move({-1, 0, 0}).distance, -1);
  const Move move = as_move(as_step({2.4, 1, 0}));
  EXPECT_NEAR(move.turn, 2.4, 1e-12);
  EXPECT_NEAR(move.distance, 1, 1e-12);
}

TEST(MotionModel, ACommandGetsTheRobotWhereItWasMeantTo) {
  EXPECT_TRUE(rc::check([] {
    const Calibration calibration = any_calibration();
    const Pose step{between(-5, 5), between(-5, 5), between(-3, 3)};
    RC_ASSERT(same_pose(true_step(calibration, move_for(calibration, step)), step));
  }));
  EXPECT_THROW(move_for({1, 1, 0.5}, {10, 0, 0}), Error);
}

TEST(OdometryTracker, AWarpedPathIsDrivenAsPlanned) {
  EXPECT_TRUE(rc::check([] {
    OdometryTracker tracker(any_calibration());
    Pose odometry{between(-9, 9), between(-9, 9), between(-3, 3)};
    Pose planned{1, 2, 0.5};
    tracker.reset(odometry, planned);
    Polyline path;
    for (int i = 0; i < 20; ++i) {
      planned = planned.to_parent(as_step({between(-1, 1), 0.5, 0}));
      path.push_back(planned.position());
    }
    for (const Point point : tracker.odometry_for(path)) {
      odometry = {point.x, point.y, bearing(odometry.position(), point)};
      tracker.advance(odometry);
    }
    RC_ASSERT(distance(tracker.on_map().position(), path.back()) < 0.05);
  }));
}

}  // namespace
}  // namespace errand::mapping
