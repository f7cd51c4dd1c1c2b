#pragma once

#include <string>

#include "lib/plan/journey.h"

namespace errand::functions {

// The way of a robot that drives by tags. It is one move, from the tag that the robot is at, and its
// target is the point of the place that is nearest to the last tag.
struct TagJourney {
  plan::Journey journey;
  std::string why_not;
};

// The step points to `place`, which may be on any floor. `location` is in floor coordinates.
TagJourney journey_by_tags(const world::Robot& robot, const world::Place& place,
                           std::optional<Point> location);

}  // namespace errand::functions
