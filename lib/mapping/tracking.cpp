#include "lib/mapping/tracking.h"

#include <algorithm>
#include <optional>

#include "lib/mapping/correlative_search.h"
#include "lib/mapping/submap.h"

namespace errand::mapping {
namespace {

constexpr size_t kRecentKeyframes = 12;  // enough to look all round after a turn, too few to have drifted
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

std::optional<IcpResult> match_to_recent(const Surface& source, const Submap& recent,
                                         const UncertainPose& step) {
  const IcpTarget target(recent.surface);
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

}  // namespace

std::vector<Constraint> track(Survey& survey, const Progress& progress) {
  std::vector<Pose>& poses = survey.graph.poses;
  std::vector<Constraint> matches;
  size_t run_start = 0;
  for (size_t i = 0; i < poses.size(); ++i) {
    progress("following the robots", static_cast<double>(i) / static_cast<double>(poses.size()));
    const Keyframe& point = survey.keyframes[i];
    if (point.starts_run()) {
      run_start = i;
      poses[i] = point.run->start;
      continue;
    }
    const Submap recent(survey, i - std::min(i - run_start, kRecentKeyframes), i, i - 1);
    const UncertainPose step = widened(survey.odometry(i));
    const auto match = match_to_recent(point.surface, recent, step);
    poses[i] = poses[i - 1].to_parent(match ? match->pose : step.pose);
    if (match) matches.push_back({i - 1, i, match->pose, match->information});
  }
  return matches;
}

}  // namespace errand::mapping
