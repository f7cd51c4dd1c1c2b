#include "lib/mapping/local_map.h"

#include <algorithm>

#include "lib/base/cancel.h"

namespace errand::mapping {

LocalMap::LocalMap(const Survey& survey, size_t first, size_t end, size_t origin) {
  poll_cancel();
  for (size_t i = first; i < end; ++i) {
    views.push_back({&survey.points[i].scan(), survey.graph.poses[origin].to_local(survey.graph.poses[i])});
    append(surface, survey.points[i].surface, views.back().pose);
  }
  surface = thinned(surface, 0.1);
}

Agreement compare(const Surface& source, const Pose& pose, const LocalMap& map, const Target& target) {
  poll_cancel();
  Surface placed;
  append(placed, source, pose);
  Agreement agreement;
  for (const SurfacePoint& point : placed) {
    const auto denies = [&](const LocalMap::View& view) {
      return sees_through(*view.scan, view.pose.to_local(point.at));
    };
    if (target.touches(point)) {
      ++agreement.touching;
    } else if (std::ranges::any_of(map.views, denies)) {
      ++agreement.conflicting;
    }
  }
  return agreement;
}

}  // namespace errand::mapping
