#include "lib/plan/lanes.h"

namespace errand::plan {
namespace {

// A longer way round something on a lane is no longer that lane.
constexpr double kLaneSwerveMetres = 1.5;

}  // namespace

std::shared_ptr<const grid::Path> path_on_lanes(Site& site, const Traveller& traveller, Id floor,
                                                FloorMap::End from, FloorMap::End to, bool is_lane) {
  const Restrictions& restrictions = site.restrictions(floor, traveller);
  auto path =
      std::make_shared<const grid::Path>(grid::Path{{from.point, to.point}, distance(from.point, to.point)});
  if (!site.has_map(floor)) {
    const auto is_touched = [&](const Shape& shape) {
      return distance(shape, from.point, to.point) <= traveller.radius;
    };
    return restrictions.allow(from.point, to.point) &&
                   std::ranges::none_of(traveller.avoided.on(floor), is_touched)
               ? path
               : nullptr;
  }
  FloorMap& map = site.map(floor, traveller);
  if (map.planner().clearance(path->points) <= traveller.radius) {
    const double longest = is_lane ? path->length + kLaneSwerveMetres : HUGE_VAL;
    path = map.leg(site.graph(floor), FloorMap::kAnywhere, from, to);
    if (path == nullptr || path->length > longest) return nullptr;
  }
  return restrictions.passed_wrongly(path->points) == nullptr ? path : nullptr;
}

}  // namespace errand::plan
