#include "lib/mapping/tracking.h"

#include <algorithm>
#include <optional>

#include "lib/mapping/correlative_search.h"
#include "lib/mapping/submap.h"

namespace errand::mapping {
namespace {

constexpr size_t kRecentKeyframes = 12;  // enough to look all round after a turn, too few to have drifted
constexpr size_t kKeyframesAround = 3;   // to each side of a scan between keyframes
constexpr double kSuspectAt = 50;        // chi-square of a matched step against its odometry
constexpr Sigma kUsualJolt{0.05, 0.03};  // a threshold or late odometry, which make no step suspect
constexpr int kLeastInliers = 10;
constexpr double kMostConflict = 0.4;  // share of points; above it not even a crowd explains the misfit
constexpr double kEdgePenalty = 0.25;
constexpr Window kWidestWindow{1.5, 1.0};
// For when a wheel spun or the log skipped, and the odometry is far out.
constexpr Window kRescueWindow{1.2, 1.6, kEdgePenalty};
// Merits as shares of the scan: a rescue is tried below the first, and must reach the second and gain the
// third.
constexpr double kPoorMerit = 0.4;
constexpr double kRescueMerit = 0.5;
constexpr double kRescueGain = 0.25;

struct Candidate {
  IcpResult match;
  Agreement agreement;

  int merit() const { return agreement.inliers - 2 * agreement.conflicting; }
};

// Odometry that is not calibrated yet may be off by a tenth and more.
UncertainPose widened(const UncertainPose& step) {
  const double travelled = norm(step.pose.position());
  const Sigma slip{0.04 + 0.05 * travelled, 0.03 + 0.02 * travelled + 0.04 * std::abs(step.pose.yaw)};
  return {step.pose, step.covariance + slip.covariance()};
}

std::optional<IcpResult> match_scan(const Surface& source, const Submap& recent, const IcpTarget& target,
                                    const UncertainPose& step) {
  const auto look = [&](const Window& window, const Matrix3& covariance) {
    const Peak peak = correlative_search(source, target.surface(), step.pose, window)[0];
    const IcpResult match = icp(source, target, peak.pose, {step.pose, covariance});
    return Candidate{match, compare(source, match.pose, recent, target)};
  };
  const double sigma = std::sqrt(std::max(step.covariance(0, 0), step.covariance(1, 1)));
  Candidate best = look({std::min(3 * sigma, kWidestWindow.shift),
                         std::min(3 * step.yaw_sigma(), kWidestWindow.turn), kEdgePenalty},
                        step.covariance);
  const auto points = static_cast<double>(source.size());
  if (best.merit() < kPoorMerit * points) {
    const Candidate far = look(kRescueWindow, Sigma{kRescueWindow.shift, kRescueWindow.turn}.covariance());
    if (far.merit() > std::max(kRescueMerit * points, best.merit() + kRescueGain * points) &&
        far.merit() > 3 * kLeastInliers) {
      best = far;
    }
  }
  if (best.agreement.inliers < kLeastInliers || best.agreement.conflict_share() > kMostConflict)
    return std::nullopt;
  return best.match;
}

size_t run_end(const Survey& survey, size_t first) {
  size_t end = first + 1;
  while (end < survey.keyframes.size() && !survey.keyframes[end].starts_run()) ++end;
  return end;
}

}  // namespace

std::vector<Constraint> track(Survey& survey, const Progress& progress) {
  std::vector<Pose>& poses = survey.graph.poses;
  std::vector<Constraint> matches;
  size_t run_start = 0;
  for (size_t i = 0; i < poses.size(); ++i) {
    progress("following the robots", static_cast<double>(i) / static_cast<double>(poses.size()));
    Keyframe& point = survey.keyframes[i];
    if (point.starts_run()) {
      run_start = i;
      poses[i] = point.start;
      continue;
    }
    const Submap recent(survey, i - std::min(i - run_start, kRecentKeyframes), i, i - 1);
    const UncertainPose step = widened(survey.odometry(i));
    const auto match = match_scan(point.surface, recent, IcpTarget(recent.surface), step);
    poses[i] = poses[i - 1].to_parent(match ? match->pose : step.pose);
    point.suspect = !match;
    if (!match) continue;
    matches.push_back({i - 1, i, match->pose, match->information});
    const Matrix3 usual = survey.odometry(i).covariance + kUsualJolt.covariance();
    point.suspect = chi_square(difference(match->pose, step.pose), usual.inverse()) > kSuspectAt;
  }
  return matches;
}

void drop_transients(Survey& survey) {
  for (size_t first = 0; first < survey.keyframes.size();) {
    std::vector<View> drive;
    for (size_t i = first, end = run_end(survey, first); i < end; ++i)
      drive.push_back({&survey.keyframes[i].scan(), survey.graph.poses[i]});
    for (size_t i = 0; i < drive.size(); ++i)
      survey.keyframes[first++].surface = surface_of(without_transients(drive, i));
  }
}

std::vector<std::vector<Pose>> place_scans(const Survey& survey, const Progress& progress) {
  std::vector<std::vector<Pose>> runs;
  const size_t count = survey.keyframes.size();
  for (size_t i = 0, first = 0, end = 0; i < count; ++i) {
    progress("placing every scan", static_cast<double>(i) / static_cast<double>(count));
    const Run& run = *survey.keyframes[i].run;
    if (i == end) {
      runs.emplace_back();
      end = run_end(survey, first = i);
    }
    std::vector<Pose>& poses = runs.back();
    poses.push_back(survey.graph.poses[i]);
    const size_t next = i + 1 == end ? run.scans.size() : survey.keyframes[i + 1].index;
    if (poses.size() == next) continue;
    const Submap around(survey, i + 1 - std::min(i + 1 - first, kKeyframesAround),
                        std::min(i + 1 + kKeyframesAround, end), i);
    const IcpTarget target(around.surface);
    // Each is expected by way of the keyframe, so that errors along a bare corridor do not add up.
    Pose expected;
    while (poses.size() < next) {
      expected = expected.to_parent(
          true_step(survey.graph.calibrations[run.robot], reported_move(run, poses.size())));
      const auto match = match_scan(surface_of(run.scans[poses.size()]), around, target,
                                    widened({expected, kUsualJolt.covariance()}));
      poses.push_back(survey.graph.poses[i].to_parent(match ? match->pose : expected));
    }
  }
  return runs;
}

}  // namespace errand::mapping
