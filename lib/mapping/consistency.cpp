#include "lib/mapping/consistency.h"

#include <algorithm>

#include "lib/mapping/submap.h"

namespace errand::mapping {
namespace {

// Lengths are in metres.
constexpr double kComparedWithin = 4;   // between two paths: farther apart they share little floor
constexpr size_t kComparedSubmaps = 3;  // bounds the work where many visits pile up
// Farther off, echoes by way of glass and mirrors, and beams that hit the floor, conflict in any map.
constexpr double kTrustedReach = 5;
constexpr double kOnePlace = 10;  // contradictions this close are reported as one

// The walls along a submap's path. People and the legs of chairs are not flat.
Surface near_walls(const Submap& submap) {
  Surface walls = submap.surface;
  std::erase_if(walls, [&](const SurfacePoint& point) {
    return !point.flat() || std::ranges::none_of(submap.views, [&](const View& view) {
      return distance(view.pose.position(), point.at) < kTrustedReach;
    });
  });
  return walls;
}

ScanIndex middle_scan(const Survey& survey, const Submap& submap) {
  return {static_cast<size_t>(submap.run - survey.keyframes.front().run),
          survey.keyframes[submap.origin].index};
}

}  // namespace

std::vector<Contradiction> find_contradictions(const Survey& survey, const Progress& progress) {
  const std::vector<Submap> submaps = cut_submaps(survey);
  const auto pose = [&](size_t submap) { return survey.graph.poses[submaps[submap].origin]; };
  std::vector<Contradiction> found;
  for (size_t i = 0; i < submaps.size(); ++i) {
    progress("checking the map", static_cast<double>(i) / static_cast<double>(submaps.size()));
    const Submap& later = submaps[i];
    if (later.run->fixed) continue;
    std::vector<std::pair<double, size_t>> ranked;
    for (size_t earlier = 0; earlier < i; ++earlier) {
      const bool same_visit = submaps[earlier].run == later.run && earlier + 2 >= i;
      if (same_visit ||
          distance(pose(earlier).position(), pose(i).position()) > kComparedWithin + 2 * kSubmapLength)
        continue;
      const double gap = path_gap(submaps[earlier], later, pose(earlier).to_local(pose(i)));
      if (gap < kComparedWithin) ranked.emplace_back(gap, earlier);
    }
    const Surface walls = near_walls(later);
    const IcpTarget target(later.surface);
    for (const size_t other : best_of(std::move(ranked), kComparedSubmaps)) {
      const Submap& earlier = submaps[other];
      Agreement both = compare(walls, pose(other).to_local(pose(i)), earlier, IcpTarget(earlier.surface));
      const Agreement back = compare(near_walls(earlier), pose(i).to_local(pose(other)), later, target);
      // A door that was shut, or a new cupboard, conflicts one way only. A wrong pose does both ways.
      if (std::min(both.conflict_share(), back.conflict_share()) < kLooseConflict) continue;
      both += back;
      if (!both.contradicts()) continue;
      found.push_back(
          {pose(i).position(), middle_scan(survey, earlier), middle_scan(survey, later), both.conflicting});
    }
  }
  std::ranges::stable_sort(found, std::greater{}, &Contradiction::points);
  std::vector<Contradiction> places;
  for (const Contradiction& one : found) {
    const auto same = [&](const Contradiction& place) {
      return place.later.run == one.later.run && distance(place.at, one.at) < kOnePlace;
    };
    if (std::ranges::none_of(places, same)) places.push_back(one);
  }
  return places;
}

}  // namespace errand::mapping
