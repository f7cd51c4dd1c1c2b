#include "lib/mapping/tracking.h"

#include <algorithm>
#include <optional>

#include "lib/mapping/local_map.h"
#include "lib/mapping/window_search.h"

namespace errand::mapping {
namespace {

constexpr size_t kRecentPoints = 12;
constexpr int kLeastTouching = 10;
constexpr double kReluctance = 0.25;
// For when a wheel spun or the log skipped, and the odometry is far out.
constexpr Window kRescueWindow{1.2, 1.6, kReluctance};

struct Candidate {
  Alignment alignment;
  Agreement agreement;

  int merit() const { return agreement.touching - 2 * agreement.conflicting; }
};

// Odometry that is not calibrated yet may be off by a tenth and more.
UncertainPose widened(const UncertainPose& step) {
  const double travelled = norm(step.pose.position());
  return {step.pose,
          step.covariance + covariance_of(0.04 + 0.05 * travelled,
                                          0.03 + 0.02 * travelled + 0.04 * std::abs(step.pose.yaw))};
}

std::optional<Alignment> match_to_recent(const Surface& source, const LocalMap& recent,
                                         const UncertainPose& step) {
  const Target target(recent.surface);
  const auto look = [&](const Window& window, const Matrix3& covariance) {
    const Peak peak = search_window(source, target.surface(), step.pose, window)[0];
    const Alignment alignment = align(source, target, peak.pose, {step.pose, covariance});
    return Candidate{alignment, compare(source, alignment.pose, recent, target)};
  };
  const Matrix3& spread = step.covariance;
  Candidate best = look({std::min(3 * std::sqrt(std::max(spread[0][0], spread[1][1])), 1.5),
                         std::min(3 * std::sqrt(spread[2][2]), 1.0), kReluctance},
                        spread);
  const auto points = static_cast<double>(source.size());
  if (best.merit() < 0.4 * points) {
    const Candidate far = look(kRescueWindow, covariance_of(kRescueWindow.shift, kRescueWindow.turn));
    if (far.merit() > std::max(0.5 * points, best.merit() + 0.25 * points) &&
        far.merit() > 3 * kLeastTouching) {
      best = far;
    }
  }
  if (best.agreement.touching < kLeastTouching || best.agreement.conflict_share() > 0.4) return std::nullopt;
  return best.alignment;
}

}  // namespace

std::vector<Tie> track(Survey& survey, const Progress& progress) {
  std::vector<Pose>& poses = survey.graph.poses;
  std::vector<Tie> matches;
  size_t run_start = 0;
  for (size_t i = 0; i < poses.size(); ++i) {
    progress("following the robots", static_cast<double>(i) / static_cast<double>(poses.size()));
    const ScanningPoint& point = survey.points[i];
    if (point.starts_run()) {
      run_start = i;
      poses[i] = point.run->start;
      continue;
    }
    const LocalMap recent(survey, i - std::min(i - run_start, kRecentPoints), i, i - 1);
    const UncertainPose step = widened(survey.odometry(i));
    const auto match = match_to_recent(point.surface, recent, step);
    poses[i] = poses[i - 1].to_parent(match ? match->pose : step.pose);
    if (match) matches.push_back({i - 1, i, match->pose, match->information});
  }
  return matches;
}

}  // namespace errand::mapping
