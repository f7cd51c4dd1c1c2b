#pragma once

#include <algorithm>

#include "lib/world/floor_layout.h"

// The one rule of where a robot may go. Traveller says it of places and links, and Restrictions turns that
// into shapes. Paths, routes, tag routes, searches, checks and the fleet's ways all ask these two.
namespace errand::plan {

using world::Id;

struct Traveller {
  double radius = 0;
  double height = 0;
  // From the robot's centre.
  double arm = 0;
  std::optional<int> lane_graph;
  world::Bars bars;
  // Closed places that it stands in, and so may drive out of.
  std::vector<Id> leaving;
  world::Avoided avoided;
  // To find out what is in the way.
  bool ignores_closures = false;
  bool ignores_one_way = false;

  // `closed` covers the place's ancestors too, and `lineage` lists it and them.
  template <typename Ids>
  bool may_enter(bool closed, const Ids& lineage) const {
    return ignores_closures ||
           (!closed && std::ranges::none_of(lineage, [&](Id place) { return bars.has_place(place); }));
  }
  bool may_enter(const world::FloorLayout& layout, const world::Place& place) const {
    return may_enter(place.closed, bars.places.empty() ? std::vector<Id>() : layout.lineage_of(place));
  }
  bool is_leaving(Id place) const { return std::ranges::find(leaving, place) != leaving.end(); }
  bool is_obstructed_by(const world::Place& place) const {
    return place.kind == world::Kind::furniture && world::obstructs(place.z_min, height);
  }

  bool is_shut_out(const world::LinkTerms& link) const {
    return !ignores_closures && (link.closed || bars.has_link(link.id));
  }
  bool fits(const world::LinkTerms& link) const { return link.width.value_or(HUGE_VAL) >= 2 * radius; }
  bool is_on_its_lanes(const world::LinkTerms& link) const {
    return !link.lane_graph || !lane_graph || link.lane_graph == lane_graph;
  }
  bool may_cross(const world::LinkTerms& link, bool from_a) const {
    return !is_shut_out(link) && fits(link) && (from_a || !link.one_way || ignores_one_way);
  }
};

inline Traveller traveller_for(const world::Robot& robot, world::Bars bars) {
  Traveller traveller;
  traveller.radius = robot.radius;
  traveller.height = robot.height;
  traveller.arm = robot.radius + robot.reach;
  traveller.lane_graph = robot.lane_graph;
  traveller.bars = std::move(bars);
  traveller.avoided = robot.avoided;
  return traveller;
}

// The same traveller, free to drive out of whatever has been closed around this point.
inline Traveller setting_out(Traveller traveller, const world::FloorLayout& layout, Point start) {
  for (const world::Place* place = layout.room_at(start); place != nullptr;
       place = layout.parent_of(*place)) {
    if (!traveller.may_enter(layout, *place)) traveller.leaving.push_back(place->id);
  }
  return traveller;
}

}  // namespace errand::plan
