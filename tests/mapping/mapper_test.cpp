#include <gtest/gtest.h>

#include <algorithm>

#include "lib/base/error.h"
#include "lib/mapping/loop_closing.h"
#include "lib/mapping/map_drawing.h"
#include "lib/mapping/tracking.h"
#include "test_world.h"

namespace errand::mapping::fixtures {
namespace {

const Calibration kSlipping{1.07, 0.93, 0.02};

Solution solve(const std::vector<Run>& runs) {
  return solve_runs(runs, runs.size(), unreported);
}

void expect_recovered(const RobotEstimate& found, const Calibration& truth, double tolerance) {
  EXPECT_NEAR(found.alpha.value_or(0) / truth.alpha, 1, tolerance);
  EXPECT_NEAR(found.beta.value_or(0) / truth.beta, 1, tolerance);
  EXPECT_NEAR(found.curvature.value_or(1), truth.curvature, 0.004);
}

TEST(Mapper, ClosesALoopAndFindsTheSlipWithAnyLaser) {
  for (const int beams : {180, 361}) {
    Sensor laser;
    laser.beams = beams;
    laser.mount = {0.25, -0.05, 0.1};
    const Journey journey = drive(block_with_pillars(), kRoundTheBlock, kSlipping, laser);
    const Solution solution = solve({journey.run});
    EXPECT_GT(worst_error(dead_reckon({&journey.run, 1})[0], journey.truth), 3);
    EXPECT_LT(worst_error(solution.poses[0], journey.truth), 0.12);
    EXPECT_GT(solution.loops, 0);
    EXPECT_TRUE(solution.contradictions.empty());
    expect_recovered(solution.robots[0], kSlipping, 0.01);
  }
}

TEST(Mapper, JoinsASonarRobotToALaserRobot) {
  const Calibration other{0.94, 1.06, -0.015};
  const Polyline backwards(kRoundTheBlock.rbegin(), kRoundTheBlock.rend());
  const Journey sonar = drive(block_with_pillars(), backwards, other, kSonarRing, 1);
  const Solution solution =
      solve({drive(block_with_pillars(), kRoundTheBlock, kSlipping, {}).run, sonar.run});
  expect_recovered(solution.robots[1], other, 0.03);
  EXPECT_TRUE(solution.joined[1]);
  EXPECT_LT(worst_error(solution.poses[1], sonar.truth), 0.25);
}

TEST(Mapper, PlacesEveryScanOfADenseLog) {
  const Journey journey = drive(block_with_pillars(), {{1, 1}, {19, 1}, {19, 8}}, kSlipping, {}, 0, 0.1);
  EXPECT_LT(keyframe_indices(journey.run).size(), journey.truth.size() / 2);
  EXPECT_LT(worst_error(solve({journey.run}).poses[0], journey.truth), 0.15);
}

TEST(Mapper, MatchesTheScansBetweenKeyframes) {
  Journey journey = drive(block_with_pillars(), {{1, 1}, {19, 1}, {19, 8}}, {}, {}, 0, 0.1);
  // Odometry that is read a little early or late.
  for (size_t i = 1; i < journey.truth.size(); ++i)
    journey.run.scans[i].odometry.yaw += 0.04 * std::sin(i * i);
  const std::vector<Pose> poses = solve({journey.run}).poses[0];
  for (size_t i = 0; i < poses.size(); ++i)
    ASSERT_NEAR(wrap_angle(poses[i].yaw - journey.truth[i].yaw), 0, 0.012) << i;
}

TEST(Mapper, DoesNotTakeASkewedLaserForVeering) {
  Sensor laser;
  laser.mount.yaw = 0.03;
  Journey journey = drive(block_with_pillars(), kRoundTheBlock, kSlipping, laser);
  for (Scan& scan : journey.run.scans) scan.mount = {};
  expect_recovered(solve({journey.run}).robots[0], kSlipping, 0.015);
}

TEST(Mapper, MergesRunsWithoutStartsThoughOnlyTheLastOverlapsBoth) {
  const std::vector<Polyline> ways{
      {{1, 5}, {1, 1}, {19, 1}, {19, 4}}, {{19, 10}, {19, 13}, {1, 13}, {1, 10}}, kRoundTheBlock};
  // The far corridor is wider, or the two would pass for each other.
  Walls walls = block_with_pillars();
  walls[0] = outline({{0, 0}, {20, 15.5}});
  std::vector<Journey> journeys;
  std::vector<mapping::Run> runs;
  for (const Polyline& way : ways) {
    runs.push_back(journeys.emplace_back(drive(walls, way, kSlipping, {}, runs.size(), 0.4)).run);
    if (runs.size() > 1) runs.back().start = runs.back().scans[0].odometry;
  }
  const Solution solution = solve(runs);
  for (size_t run = 0; run < runs.size(); ++run) {
    EXPECT_TRUE(solution.joined[run]);
    EXPECT_LT(worst_error(solution.poses[run], journeys[run].truth), 0.15);
  }
}

TEST(Mapper, BelievesAMeasuredStartInAWingThatLooksTheSame) {
  const Journey first = drive(block_with_pillars(), kRoundTheBlock, {}, {});
  mapping::Run second = drive(block_with_pillars(), kRoundTheBlock, {}, {}, 1).run;
  second.start.x += 40;
  const Solution solution = solve({first.run, second});
  EXPECT_FALSE(solution.joined[1]);
  EXPECT_NEAR(solution.poses[1][0].x, 41, 0.01);
}

const Walls kOtherBuilding{outline({{-2, -3}, {25, 6}}), outline({{4, -1.5}, {9, 0.2}}),
                           outline({{12, 2.8}, {14, 5}})};

TEST(Mapper, LeavesOutARunOfAnotherBuilding) {
  const Journey first = drive(block_with_pillars(), kRoundTheBlock, {}, {});
  const Solution solution = solve({first.run, drive(kOtherBuilding, {{1, 1}, {22, 1}}, {}, {}, 1).run});
  EXPECT_TRUE(solution.poses[1].empty());
  EXPECT_FALSE(solution.joined[1]);
  EXPECT_TRUE(solution.contradictions.empty());
  EXPECT_LT(worst_error(solution.poses[0], first.truth), 0.12);
}

TEST(Mapper, SaysWhereARunContradictsItself) {
  // The log goes on without a break, on another floor.
  const Polyline way{{1, 1}, {19, 1}, {19, 13}, {1, 13}, {1, 1}, {19, 1}};
  Journey journey = drive(block_with_pillars(), way, {}, {});
  const Journey elsewhere = drive(kOtherBuilding, way, {}, {});
  const size_t change = journey.truth.size() - 20;
  for (size_t i = change; i < journey.truth.size(); ++i) journey.run.scans[i] = elsewhere.run.scans[i];
  const Solution solution = solve({journey.run});
  ASSERT_FALSE(solution.contradictions.empty());
  for (const Contradiction& place : solution.contradictions) {
    EXPECT_NEAR(place.at.y, 1, 1.5);
    EXPECT_GE(place.later.scan + 5, change);
  }
}

TEST(Mapper, RecoversFromASpinningWheel) {
  Journey journey = drive(block_with_pillars(), kRoundTheBlock, kSlipping, {});
  const Pose before = journey.run.scans[30].odometry;
  for (size_t i = 30; i < journey.run.scans.size(); ++i) {
    Pose& odometry = journey.run.scans[i].odometry;
    odometry = before.to_parent(Pose{0.4, 0, 0.9}).to_parent(before.to_local(odometry));
  }
  const Solution solution = solve({journey.run});
  EXPECT_LT(worst_error(solution.poses[0], journey.truth), 0.15);
  expect_recovered(solution.robots[0], kSlipping, 0.015);
}

TEST(Mapper, CorrectsAStartThatWasMeasuredBadly) {
  Journey second = drive(block_with_pillars(), {{19, 13}, {1, 13}, {1, 1}}, {}, {}, 1);
  second.run.start = shifted(second.run.start, {0.3, -0.2, 0.08});
  const Solution solution =
      solve({drive(block_with_pillars(), kRoundTheBlock, kSlipping, {}).run, second.run});
  EXPECT_LT(worst_error(solution.poses[1], second.truth), 0.15);
}

TEST(Mapper, FindsARobotWhoseStartIsMetresOff) {
  Journey second = drive(block_with_pillars(), {{19, 13}, {1, 13}, {1, 1}, {19, 1}}, {}, {}, 1);
  second.run.start = shifted(second.run.start, {-2, -1.5, 0.7});
  const Solution solution =
      solve({drive(block_with_pillars(), kRoundTheBlock, kSlipping, {}).run, second.run});
  EXPECT_LT(worst_error(solution.poses[1], second.truth), 0.15);
}

TEST(Mapper, GivesNoDistanceSlipFromABareCorridor) {
  const Walls corridor{{{-100, 0}, {100, 0}}, {{-100, 2}, {100, 2}}};
  const Solution solution = solve({drive(corridor, {{0, 1}, {25, 1}}, kSlipping, {}).run});
  EXPECT_EQ(solution.robots[0].alpha, std::nullopt);
}

TEST(Mapper, GivesNoTurnSlipForARobotThatNeverTurned) {
  Journey journey = drive(block_with_pillars(), {{1, 1}, {19, 1}}, kSlipping, {});
  journey.run.scans.erase(journey.run.scans.begin(), journey.run.scans.begin() + 4);
  const RobotEstimate robot = solve({journey.run}).robots[0];
  EXPECT_EQ(robot.beta, std::nullopt);
  EXPECT_NEAR(robot.alpha.value_or(0), kSlipping.alpha, 0.02);
}

TEST(Mapper, KeepsToOdometryWhereNothingEchoes) {
  const Journey journey = drive({}, kRoundTheBlock, kSlipping, {});
  const Solution solution = solve({journey.run});
  EXPECT_LT(worst_error(solution.poses[0], dead_reckon({&journey.run, 1})[0]), 1e-3);
  EXPECT_FALSE(solution.robots[0].alpha || solution.robots[0].beta || solution.robots[0].curvature);
}

TEST(Mapper, TellsThatRobotsNeverMet) {
  const Solution solution = solve({drive(block_with_pillars(), {{3, 1}, {14, 1}}, {}, {}).run,
                                   drive(block_with_pillars(), {{14, 13}, {4, 13}}, {}, {}, 1).run});
  EXPECT_TRUE(solution.joined[0]);
  EXPECT_FALSE(solution.joined[1]);
}

TEST(LoopClosing, RejectsAPlaceThatOnlyPartlyLooksTheSame) {
  const Polyline room{{0, 0}, {7, 0}, {7, 5}, {0, 5}, {0, 0}};
  const Polyline other_room{{0, 0}, {7, 0}, {7, 3.5}, {4, 3.5}, {4, 8}, {-3, 8}, {-3, 2}, {0, 2}, {0, 0}};
  const auto loops_between = [&](const Polyline& second) {
    const Polyline way{{1, 1}, {4, 1.5}, {2, 3}};
    const std::vector<mapping::Run> runs{drive({room}, way, {}, {}).run, drive({second}, way, {}, {}, 1).run};
    Survey survey(runs, 2);
    const Loops loops = close_loops(survey, track(survey, unreported), unreported);
    return std::ranges::count_if(loops.constraints, [&](const Constraint& constraint) {
      return survey.keyframes[constraint.from].run != survey.keyframes[constraint.to].run;
    });
  };
  EXPECT_GT(loops_between(room), 0);
  EXPECT_EQ(loops_between(other_room), 0);
}

TEST(Mapper, GivesFinitePosesOrAnErrorForAnyScans) {
  std::mt19937 random(1);
  const auto pick = [&](std::vector<double> values) { return values[random() % values.size()]; };
  int solved = 0;
  for (int trial = 0; trial < 40; ++trial) {
    mapping::Run run{0, {pick({0, 1e8}), 0, pick({0, -1e8})}, {}};
    const double jump = pick({0, 0.5, 5, 600});
    for (size_t i = 1 + random() % 25; i > 0; --i) {
      Scan scan{{jump * pick({-1, 0, 1}), jump * pick({0, 1}), pick({0, 1, 3.14, 1e8})},
                {pick({0, 4.9}), 0, pick({0, 3})},
                pick({0, -12}),
                pick({1e-5, -0.05, 0.1}),
                pick({1e-9, 5, 1e6}),
                pick({0, 0, 1e-9, 1.6}),
                {}};
      for (size_t beam = 1 + random() % 60; beam > 0; --beam) {
        scan.ranges.push_back(
            static_cast<float>(pick({NAN, HUGE_VAL, -1, 0, 0.021, 2, 2, 2, 2.01, 9.9, 29.9})));
      }
      check_scan(scan);
      run.scans.push_back(scan);
    }
    try {
      const Solution solution = solve({run});
      for (const Pose& pose : solution.poses[0]) ASSERT_TRUE(std::isfinite(pose.x + pose.y + pose.yaw));
      draw_map({&run, 1}, solution.poses, 1, unreported);
      ++solved;
    } catch (const Error& error) {
      EXPECT_GE(jump, 600) << error.what();
    }
  }
  EXPECT_GT(solved, 20);
}

}  // namespace
}  // namespace errand::mapping::fixtures
