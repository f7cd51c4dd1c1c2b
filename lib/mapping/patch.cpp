#include "lib/mapping/patch.h"

#include <algorithm>

namespace errand::mapping {
namespace {

constexpr size_t kPatchPoints = 10;
constexpr double kSuspectAt = 50;  // chi-square of a matched step against its odometry

std::vector<bool> suspect_points(const Survey& survey, const std::vector<Tie>& steps) {
  std::vector<bool> suspect(survey.points.size(), true);
  for (const Tie& step : steps) {
    const UncertainPose odometry = survey.odometry(step.to);
    const Matrix3 information = inverse(odometry.covariance + covariance_of(0.05, 0.03));
    suspect[step.to] = chi_square(difference(step.measured, odometry.pose), information) > kSuspectAt;
  }
  return suspect;
}

}  // namespace

std::vector<Patch> cut_patches(const Survey& survey, const std::vector<Tie>& steps) {
  const std::vector<Pose>& poses = survey.graph.poses;
  const std::vector<bool> suspect = suspect_points(survey, steps);
  std::vector<Patch> patches;
  for (size_t first = 0, end = 0; first < poses.size(); first = end) {
    double travelled = 0;
    for (end = first + 1; end < poses.size() && end - first < kPatchPoints; ++end) {
      travelled += distance(poses[end - 1].position(), poses[end].position());
      // Where nothing is seen for long, patches of one point would be many, and of no use.
      const bool breaks = suspect[end] && !survey.points[end].surface.empty();
      if (survey.points[end].starts_run() || travelled > kPatchLength || breaks) break;
    }
    const size_t origin = (first + end) / 2;
    patches.push_back({first, end, origin, suspect[first], LocalMap(survey, first, end, origin)});
  }
  return patches;
}

double path_gap(const Patch& earlier, const Patch& later, const Pose& pose) {
  double gap = HUGE_VAL;
  for (const LocalMap::View& view : later.map.views) {
    const Point at = pose.to_parent(view.pose.position());
    for (const LocalMap::View& other : earlier.map.views) {
      gap = std::min(gap, distance(at, other.pose.position()));
    }
  }
  return gap;
}

PatchMatch match_patches(const Patch& earlier, const Patch& later, const Pose& guess, const Window& window) {
  const Surface& source = later.map.surface;
  const Target target(earlier.map.surface);
  const std::vector<Peak> peaks = search_window(source, target.surface(), guess, window);
  const Alignment fit = align(source, target, peaks[0].pose, {peaks[0].pose, covariance_of(0.3, 0.1)});
  Agreement both = compare(source, fit.pose, earlier.map, target);
  both += compare(earlier.map.surface, fit.pose.to_local(Pose{}), later.map, Target(source));
  const Matrix3 covariance =
      inverse(fit.information + inverse(covariance_of(2, 0.5))) + covariance_of(0.03, 0.006);
  return {fit.pose, inverse(covariance), both, peaks.size() > 1 ? peaks[1].score / peaks[0].score : 0};
}

}  // namespace errand::mapping
