#include "lib/mapping/mapper.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/disjoint_sets.h"
#include "lib/base/error.h"
#include "lib/mapping/loop_closing.h"
#include "lib/mapping/refinement.h"
#include "lib/mapping/tracking.h"

namespace errand::mapping {
namespace {

// The largest standard errors at which an estimate is still given.
constexpr double kUsefulSlipError = 0.025;
constexpr double kUsefulCurvatureError = 0.02;
constexpr size_t kLeastMatches = 5;
constexpr double kAgreesBelow = 16;  // chi-square

// Scans between keyframes follow the calibrated odometry.
RunPoses poses_of_all_scans(const Survey& survey) {
  RunPoses poses;
  for (size_t i = 0; i < survey.keyframes.size(); ++i) {
    poll_cancel();
    const Keyframe& point = survey.keyframes[i];
    if (point.starts_run()) poses.emplace_back();
    std::vector<Pose>& of_run = poses.back();
    of_run.push_back(survey.graph.poses[i]);
    const bool last = i + 1 == survey.keyframes.size() || survey.keyframes[i + 1].starts_run();
    const size_t end = last ? point.run->scans.size() : survey.keyframes[i + 1].index;
    const Calibration& calibration = survey.graph.calibrations[point.run->robot];
    while (of_run.size() < end) {
      of_run.push_back(
          of_run.back().to_parent(true_step(calibration, reported_move(*point.run, of_run.size()))));
    }
  }
  return poses;
}

std::vector<RobotEstimate> robot_estimates(const Survey& survey, const std::vector<Vector3>& errors) {
  std::vector<RobotEstimate> robots(errors.size());
  DisjointSets groups(static_cast<int>(robots.size()));
  for (const Constraint& constraint : survey.graph.constraints) {
    if (constraint.from == kFloorFrame ||
        chi_square(survey.graph.error(constraint), constraint.information) > kAgreesBelow)
      continue;
    const size_t a = survey.keyframes[constraint.from].run->robot;
    const size_t b = survey.keyframes[constraint.to].run->robot;
    ++robots[a].matches;
    if (a == b) continue;
    ++robots[b].matches;
    groups.join(static_cast<int>(a), static_cast<int>(b));
  }
  for (size_t i = 0; i < robots.size(); ++i) {
    RobotEstimate& robot = robots[i];
    robot.standard_errors = {errors[i][0], errors[i][1], errors[i][2]};
    robot.joined = groups.find(static_cast<int>(i)) ==
                   groups.find(static_cast<int>(survey.keyframes.front().run->robot));
    if (robot.matches < kLeastMatches) continue;
    const Calibration& found = survey.graph.calibrations[i];
    if (errors[i][0] < kUsefulSlipError) robot.alpha = found.alpha;
    if (errors[i][1] < kUsefulSlipError) robot.beta = found.beta;
    if (errors[i][2] < kUsefulCurvatureError) robot.curvature = found.curvature;
  }
  return robots;
}

// Reports a stage that runs twice as one.
Progress half_of(const Progress& progress, int half) {
  return [&progress, half](std::string_view stage, double done) { progress(stage, (half + done) / 2); };
}

}  // namespace

RunPoses dead_reckon(std::span<const Run> runs) {
  RunPoses poses;
  for (const Run& run : runs) {
    poll_cancel();
    std::vector<Pose>& of_run = poses.emplace_back();
    for (const Scan& scan : run.scans) {
      of_run.push_back(run.start.to_parent(run.scans.front().odometry.to_local(scan.odometry)));
    }
  }
  return poses;
}

Solution solve_runs(std::span<const Run> runs, size_t robots, const Progress& progress) {
  require(!runs.empty() && std::ranges::none_of(runs, [](const Run& run) { return run.scans.empty(); }),
          "a map needs at least one run, and a run at least one scan");
  Survey survey(runs, robots);
  // The first pass gives a rough calibration, with which the second holds its course along bare corridors.
  survey.solve(track(survey, half_of(progress, 0)));
  const std::vector<Constraint> steps = track(survey, half_of(progress, 1));
  survey.solve(steps);

  const Loops loops = close_loops(survey, steps, progress);
  std::vector<Constraint> constraints = steps;
  constraints.insert(constraints.end(), loops.constraints.begin(), loops.constraints.end());
  survey.solve(std::move(constraints));

  survey.solve(match_overlapping(survey, half_of(progress, 0)));
  const std::vector<Vector3> errors = survey.solve(match_overlapping(survey, half_of(progress, 1)));
  return {poses_of_all_scans(survey), robot_estimates(survey, errors), loops.constraints.size(),
          loops.rejected};
}

}  // namespace errand::mapping
