#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/plan/site.h"
#include "lib/tags/tag_stands.h"

// The tags of a floor or a table top and what is in a robot's way there, compiled and cached.
namespace errand::functions {

struct TagSurface {
  tags::TagGraph graph;
  // In the graph's order, which is that of the ids.
  std::vector<world::Id> ids;
  std::vector<std::string> uids;

  uint32_t index_of(world::Id tag) const;
  size_t bytes() const { return graph.bytes() + ids.size() * (sizeof(world::Id) + sizeof(std::string)); }
};

struct StoredTag {
  world::Id id = 0;
  world::Id surface = 0;
};

StoredTag tag_named(const std::string& uid);
// The furniture that the robot works on, or else its floor.
std::optional<world::Id> surface_under(const world::Robot& robot);

std::shared_ptr<const TagSurface> tag_surface(world::Id surface);
// Whether a robot has tags under it and no grid to go by.
bool has_only_tags(const world::Robot& robot, plan::Site& site);
// Null if the whole surface is closed to the robot.
std::shared_ptr<const tags::Obstacles> obstacles_on(world::Id surface, const world::Robot& robot);

// A robot where it last was, with all that its stands refer to.
struct RobotOnTags {
  std::shared_ptr<const world::FloorLayout> layout;
  std::shared_ptr<const TagSurface> surface;
  std::shared_ptr<const tags::Obstacles> obstacles;
  tags::TagStands stands;
};

// Nothing if there is no tag near the robot that it may stand on.
std::optional<RobotOnTags> put_on_tags(const world::Robot& robot);

}  // namespace errand::functions
