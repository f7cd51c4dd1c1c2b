#pragma once

#include "lib/plan/floor_map.h"
#include "lib/plan/restrictions.h"

namespace errand::plan {

// A place as seen from a link that leads to it from another floor or from a lift.
struct Junction {
  world::Place place;  // closed if anything above it is
  std::vector<Id> lineage;
  std::optional<Id> floor;
  double elevation = 0;
  std::vector<world::Link> links;  // of a lift

  bool admits(const Traveller& traveller) const { return traveller.may_enter(place.closed, lineage); }
  size_t bytes() const { return sizeof(*this) + links.size() * sizeof(world::Link); }
};

// The building, loaded as a plan reaches its parts. What it returns lasts as long as it does.
class Site {
 public:
  virtual ~Site() = default;

  virtual const FloorGraph& graph(Id floor) = 0;
  virtual bool has_map(Id floor) = 0;
  // The floor must have one.
  virtual FloorMap& map(Id floor, const Traveller& traveller) = 0;
  virtual const Restrictions& restrictions(Id floor, const Traveller& traveller) = 0;
  virtual const Junction& junction(Id place) = 0;
};

}  // namespace errand::plan
