#include "lib/mapping/mapper.h"

#include <algorithm>

#include "lib/base/cancel.h"
#include "lib/base/disjoint_sets.h"
#include "lib/base/error.h"
#include "lib/mapping/consistency.h"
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

// Counts the matches that agree with the solution: for each robot, and as connections between runs.
void count_matches(const Survey& survey, std::span<const Run> runs, Solution& solution) {
  const auto index = [&](const Run& run) { return run.fixed ? 0 : static_cast<int>(&run - runs.data()); };
  DisjointSets groups(static_cast<int>(runs.size()));
  for (const Constraint& match : survey.graph.constraints) {
    if (match.from == kFloorFrame || chi_square(survey.graph.error(match), match.information) > kAgreesBelow)
      continue;
    const Run& a = *survey.keyframes[match.from].run;
    const Run& b = *survey.keyframes[match.to].run;
    ++solution.robots[a.robot].matches;
    if (b.robot != a.robot) ++solution.robots[b.robot].matches;
    groups.join(index(a), index(b));
  }
  for (const Run& run : runs) solution.joined.push_back(groups.find(index(run)) == groups.find(0));
}

void estimate(RobotEstimate& robot, const Calibration& found, const Vector3& errors) {
  robot.standard_errors = {errors[0], errors[1], errors[2]};
  if (robot.matches < kLeastMatches) return;
  if (errors[0] < kUsefulSlipError) robot.alpha = found.alpha;
  if (errors[1] < kUsefulSlipError) robot.beta = found.beta;
  if (errors[2] < kUsefulCurvatureError) robot.curvature = found.curvature;
}

// Reports a stage that runs twice as one.
Progress half_of(const Progress& progress, int half) {
  return [&progress, half](std::string_view stage, double done) { progress(stage, (half + done) / 2); };
}

Solution solve_without(const std::vector<bool>& left_out, std::span<const Run> runs, size_t robots,
                       const Progress& progress) {
  std::vector<Run> kept;
  std::vector<size_t> indices;
  for (size_t run = 0; run < runs.size(); ++run) {
    poll_cancel();
    if (left_out[run]) continue;
    kept.push_back(runs[run]);
    indices.push_back(run);
  }
  Solution solution = solve_runs(kept, robots, progress);
  for (size_t run = 0; run < runs.size(); ++run) {
    if (!left_out[run]) continue;
    solution.poses.emplace(solution.poses.begin() + static_cast<ptrdiff_t>(run));
    solution.joined.insert(solution.joined.begin() + static_cast<ptrdiff_t>(run), false);
  }
  for (Contradiction& place : solution.contradictions) {
    for (ScanIndex* scan : {&place.earlier, &place.later}) scan->run = indices[scan->run];
  }
  return solution;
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
  drop_transients(survey);
  const std::vector<Constraint> steps = track(survey, half_of(progress, 1));
  survey.solve(steps);

  const Loops loops = close_loops(survey, steps, progress);
  std::vector<Constraint> constraints = steps;
  constraints.insert(constraints.end(), loops.constraints.begin(), loops.constraints.end());
  survey.solve(std::move(constraints));

  survey.solve(match_overlapping(survey, half_of(progress, 0)));
  const std::vector<Vector3> errors = survey.solve(match_overlapping(survey, half_of(progress, 1)));

  Solution solution{{},
                    {},
                    std::vector<RobotEstimate>(robots),
                    find_contradictions(survey, progress),
                    loops.constraints.size(),
                    loops.rejected};
  std::vector<bool> misplaced(runs.size());
  for (const auto& [at, earlier, later, points] : solution.contradictions) {
    if (earlier.run == later.run) continue;
    if (loops.adrift[later.run] || loops.adrift[earlier.run])
      misplaced[loops.adrift[later.run] ? later.run : earlier.run] = true;
  }
  if (std::ranges::count(misplaced, true) > 0) return solve_without(misplaced, runs, robots, progress);

  solution.poses = place_scans(survey, progress);
  count_matches(survey, runs, solution);
  for (size_t i = 0; i < robots; ++i) estimate(solution.robots[i], survey.graph.calibrations[i], errors[i]);
  return solution;
}

}  // namespace errand::mapping
