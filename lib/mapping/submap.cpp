#include "lib/mapping/submap.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::mapping {
namespace {

constexpr size_t kSubmapKeyframes = 10;  // most of a turn on the spot
constexpr double kSubmapSpacing = 0.1;   // metres: a cell of the correlative search
constexpr double kCoarseSpacing = 0.25;  // metres: a little under the cell of a wide search
constexpr Sigma kPeakDoubt{0.3, 0.1};    // keeps ICP at its peak where the faces leave the pose open
// The bounds of a match's doubt: a bare corridor still ends, and a submap is not quite rigid.
constexpr Sigma kLoosestMatch{2, 0.5};
constexpr Sigma kSubmapWarp{0.03, 0.006};

}  // namespace

Submap::Submap(const Survey& survey, size_t from, size_t to, size_t frame)
    : run(survey.keyframes[from].run),
      first(from),
      end(to),
      origin(frame),
      suspect(survey.keyframes[from].suspect) {
  poll_cancel();
  for (size_t i = first; i < end; ++i) {
    views.push_back(
        {&survey.keyframes[i].scan(), survey.graph.poses[origin].to_local(survey.graph.poses[i])});
    append(surface, survey.keyframes[i].surface, views.back().pose);
  }
  surface = thinned(surface, kSubmapSpacing);
}

Agreement compare(const Surface& source, const Pose& pose, const Submap& submap, const IcpTarget& target) {
  poll_cancel();
  Surface placed;
  append(placed, source, pose);
  Agreement agreement;
  for (const SurfacePoint& point : placed) {
    const auto denies = [&](const View& view) {
      return sees_through(*view.scan, view.pose.to_local(point.at));
    };
    if (target.touches(point)) {
      ++agreement.inliers;
    } else if (std::ranges::any_of(submap.views, denies)) {
      ++agreement.conflicting;
    }
  }
  return agreement;
}

std::vector<Submap> cut_submaps(const Survey& survey) {
  const std::vector<Pose>& poses = survey.graph.poses;
  std::vector<Submap> submaps;
  for (size_t first = 0, end = 0; first < poses.size(); first = end) {
    double travelled = 0;
    for (end = first + 1; end < poses.size() && end - first < kSubmapKeyframes; ++end) {
      travelled += distance(poses[end - 1].position(), poses[end].position());
      // Where nothing is seen for long, submaps of one keyframe would be many, and of no use.
      const bool breaks = survey.keyframes[end].suspect && !survey.keyframes[end].surface.empty();
      if (survey.keyframes[end].starts_run() || travelled > kSubmapLength || breaks) break;
    }
    Submap& submap = submaps.emplace_back(survey, first, end, (first + end) / 2);
    submap.coarse = thinned(submap.surface, kCoarseSpacing);
  }
  return submaps;
}

std::vector<size_t> best_of(std::vector<std::pair<double, size_t>> ranked, size_t count) {
  std::ranges::sort(ranked);
  std::vector<size_t> best(std::min(count, ranked.size()));
  for (size_t i = 0; i < best.size(); ++i) best[i] = ranked[i].second;
  return best;
}

double path_gap(const Submap& earlier, const Submap& later, const Pose& pose) {
  double gap = HUGE_VAL;
  for (const View& view : later.views) {
    const Point at = pose.to_parent(view.pose.position());
    for (const View& other : earlier.views) {
      gap = std::min(gap, distance(at, other.pose.position()));
    }
  }
  return gap;
}

SubmapMatch match_submaps(const Submap& earlier, const Submap& later, const Pose& guess,
                          const Window& window) {
  const Surface& source = later.surface;
  const IcpTarget target(earlier.surface);
  const std::vector<Peak> peaks = correlative_search(source, target.surface(), guess, window);
  const IcpResult fit = icp(source, target, peaks[0].pose, {peaks[0].pose, kPeakDoubt.covariance()});
  Agreement both = compare(source, fit.pose, earlier, target);
  // A finished map has gaps in its walls, and may call unseen ground free, so its views see too far.
  if (earlier.run->fixed) both.conflicting = 0;
  both += compare(earlier.surface, fit.pose.to_local(Pose{}), later, IcpTarget(source));
  const Matrix3 covariance =
      (fit.information + kLoosestMatch.information()).inverse() + kSubmapWarp.covariance();
  return {fit.pose, covariance.inverse(), both, peaks.size() > 1 ? peaks[1].score / peaks[0].score : 0};
}

}  // namespace errand::mapping
