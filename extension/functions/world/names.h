#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/base/error.h"
#include "lib/world/place.h"

// Turns the names that users write into rows. An unknown or ambiguous name throws, with a hint.
namespace errand::functions {

// `name` is a place's name or a tail of its path; a leading slash makes it the whole path.
world::Id place_named(const std::string& name, const std::vector<world::Kind>& kinds = {});
world::Id floor_named(const std::string& name);
std::string path_of(world::Id place);

Error unknown_robot(const std::string& name);
world::Robot robot_named(const std::string& name);
world::Robot robot_with_id(world::Id id);

struct StoredObject {
  world::Id id = 0;
  std::string name;
  std::optional<std::string> tag;
  std::optional<world::Id> place;
  std::optional<world::Id> robot;
  std::optional<Point> location;  // in the frame of its place
  bool missing = false;
};

// The object with that tag, or else all with that name.
std::vector<StoredObject> objects_named(const std::string& name_or_tag);
// Those that exist.
std::vector<StoredObject> objects_with_ids(const std::vector<world::Id>& ids);
// Throws if several have the name.
StoredObject object_named(const std::string& name_or_tag);

}  // namespace errand::functions
