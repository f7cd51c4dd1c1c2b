#pragma once

#include <map>
#include <memory>
#include <string>

#include "lib/plan/site.h"

// The compiled forms of floors, from the cache.
namespace errand::functions {

// All that a floor's compiled forms depend on, besides the floor.
std::string variant_for(const plan::Traveller& traveller);

// Both are null if the floor has no grid.
std::shared_ptr<const plan::Ground> floor_ground(world::Id floor, double robot_height);
std::shared_ptr<plan::FloorMap> floor_map(world::Id floor, const plan::Traveller& traveller);

// Holds on to what one call uses, so that eviction cannot take it away.
class StoredSite : public plan::Site {
 public:
  const plan::FloorGraph& graph(world::Id floor) override;
  bool has_map(world::Id floor) override;
  plan::FloorMap& map(world::Id floor, const plan::Traveller& traveller) override;
  const plan::Restrictions& restrictions(world::Id floor, const plan::Traveller& traveller) override;
  const plan::Junction& junction(world::Id place) override;

 private:
  std::map<world::Id, std::shared_ptr<const plan::FloorGraph>> graphs_;
  std::map<world::Id, bool> has_map_;
  std::map<std::pair<world::Id, std::string>, std::shared_ptr<plan::FloorMap>> maps_;
  std::map<std::pair<world::Id, std::string>, std::shared_ptr<const plan::Restrictions>> restrictions_;
  std::map<world::Id, std::shared_ptr<const plan::Junction>> junctions_;
};

}  // namespace errand::functions
