#include <algorithm>

#include "functions/plan/floors.h"
#include "functions/search/history.h"
#include "functions/tags/tag_surface.h"
#include "functions/world/places.h"
#include "lib/base/error.h"
#include "lib/search/map_legs.h"
#include "lib/search/straight_legs.h"
#include "lib/search/tag_legs.h"
#include "pg/call.h"

namespace errand::functions {
namespace {

constexpr size_t kMostObjects = 100;
constexpr int64_t kMostVisits = 200;

// How near the robot must come to a spot.
double range_of(const world::Robot& robot) {
  static pg::Query query("SELECT read_range FROM errand.robot WHERE id = $1");
  return std::max(query.read({robot.id})[0][0].real(), robot.radius + robot.reach);
}

std::vector<search::Visit> tour_by_tags(const world::Robot& robot, std::vector<search::Spot> spots,
                                        size_t most) {
  std::optional<RobotOnTags> on_tags = put_on_tags(robot);
  if (!on_tags) return {};
  const plan::Traveller traveller = plan::traveller_for(robot, bars_of(robot));
  search::TagLegs legs(on_tags->stands, *on_tags->layout, traveller, range_of(robot));
  return search::plan_tour(std::move(spots), most, legs);
}

std::vector<search::Visit> tour_by_map(const world::Robot& robot, std::vector<search::Spot> spots,
                                       size_t most) {
  if (!robot.floor || !robot.location) return {};
  plan::Traveller traveller = plan::traveller_for(robot, bars_of(robot));
  traveller.arm = range_of(robot);
  StoredSite site;
  search::MapLegs legs(site, traveller, {*robot.floor, *robot.location});
  std::vector<search::Visit> tour = search::plan_tour(spots, most, legs);
  if (!tour.empty() || site.has_map(*robot.floor)) return tour;
  search::StraightLegs straight(*site.graph(*robot.floor).layout(), traveller, *robot.location);
  return search::plan_tour(std::move(spots), most, straight);
}

Wkb area_wkb(const search::Spot& spot) {
  if (!spot.area.filled) return point_wkb(spot.centre);
  // Which rings are holes is not kept, so a footprint of several parts is given by its bounds.
  if (spot.area.parts.size() == 1) return polygon_wkb(spot.area.parts);
  return polygon_wkb(rectangle(bounds(spot.area)).parts);
}

}  // namespace

ERRAND_FUNCTION(errand_plan_search) {
  if (call.any_null(3)) return;
  const world::Robot robot = robot_with_id(call[0].integer());
  const std::vector<StoredObject> objects = objects_with_ids(call[1].integers());
  if (objects.size() > kMostObjects)
    throw Error(Fault::over_limit, "one search may be for at most 100 objects");
  const int64_t most = call[3].integer_or(std::min(30 + 10 * std::ssize(objects), kMostVisits));
  require(most >= 1 && most <= kMostVisits, "most_spots must be from 1 to 200");

  History history;
  std::vector<search::Clues> clues;
  clues.reserve(objects.size());
  for (const StoredObject& object : objects) clues.push_back(history.clues_to(object));
  const auto plan = call[2].boolean() ? tour_by_tags : tour_by_map;

  int seq = 0;
  int number = 0;
  for (const search::Visit& visit : plan(robot, search::rank_spots(history.sites(), clues), most)) {
    ++number;
    const search::Spot& spot = visit.spot;
    for (size_t i = 0; i < objects.size(); ++i) {
      if (!(spot.chance[i] > 0)) continue;
      call.add_row({++seq, objects[i].id, spot.place, point_wkb(spot.seen_at[i].value_or(spot.centre)),
                    spot.chance[i], number, area_wkb(spot), visit.distance_so_far, spot.floor});
    }
  }
}

}  // namespace errand::functions
