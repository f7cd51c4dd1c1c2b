#pragma once

#include <algorithm>

#include "lib/world/floor_layout.h"

namespace errand::plan {

using world::Id;

// Whom a plan is for, and which rules it follows.
struct Traveller {
  double radius = 0;
  double height = 0;
  // From the robot's centre.
  double arm = 0;
  std::optional<int> lane_graph;
  world::Bars bars;
  // Closed places that it stands in, and so may drive out of.
  std::vector<Id> leaving;
  // To find out what is in the way.
  bool ignores_closures = false;
  bool ignores_one_way = false;

  bool may_enter(const world::FloorLayout& layout, const world::Place& place) const {
    return ignores_closures || !layout.is_barred(place, bars);
  }
  bool is_shut_out(const world::Link& link) const {
    return !ignores_closures && (link.closed || bars.has_link(link.id));
  }
  bool may_cross(const world::Link& link, Id from) const {
    if (is_shut_out(link) || link.width.value_or(HUGE_VAL) < 2 * radius) return false;
    return from == link.a || !link.one_way || ignores_one_way;
  }
  bool is_leaving(Id place) const { return std::ranges::find(leaving, place) != leaving.end(); }
};

inline Traveller traveller_for(const world::Robot& robot, world::Bars bars) {
  Traveller traveller;
  traveller.radius = robot.radius;
  traveller.height = robot.height;
  traveller.arm = robot.radius + robot.reach;
  traveller.lane_graph = robot.lane_graph;
  traveller.bars = std::move(bars);
  return traveller;
}

}  // namespace errand::plan
