#include "functions/tags/tag_journey.h"

#include <fmt/core.h>

#include "functions/tags/tag_surface.h"
#include "functions/world/places.h"

namespace errand::functions {

TagJourney journey_by_tags(const world::Robot& robot, const world::Place& place,
                           std::optional<Point> location) {
  std::optional<RobotOnTags> on_tags = put_on_tags(robot);
  if (!on_tags) return {{}, fmt::format("{} is near no tag that it may drive on", robot.name)};
  const world::Place* here = on_tags->layout->find(place.id);
  if (here == nullptr)
    return {{}, fmt::format("{} drives by tags, and {} is not on its floor", robot.name, place.name)};
  if (!plan::traveller_for(robot, bars_of(robot)).may_enter(*on_tags->layout, *here))
    return {{}, fmt::format("{} is closed to {}", place.name, robot.name)};
  tags::TagStands& stands = on_tags->stands;
  const tags::Target target = stands.target_in(*here, location, robot.radius + robot.reach);
  const auto stand = stands.reach(target);
  if (!stand)
    return {{}, fmt::format("no route over the tags takes {} within reach of {}", robot.name, place.name)};

  plan::Journey journey;
  journey.found = true;
  journey.cost = stand->distance;
  journey.end = {on_tags->layout->floor().id, on_tags->surface->graph.at(stand->tag)};
  Polyline way = stands.way_to(stand->tag);
  if (way.size() == 1) way.push_back(way.front());
  journey.steps.push_back({plan::Action::move, journey.end.floor, &place, std::move(way), journey.cost});
  journey.steps.back().target =
      target.body.empty() ? journey.end.point : nearest_point(target.body, journey.end.point);
  return {std::move(journey), ""};
}

}  // namespace errand::functions
