#pragma once

#include <optional>
#include <string>

#include "lib/world/place.h"
#include "pg/value.h"

// Who may act as a robot, and what its client must know of the site.
namespace errand::functions {

// The robot of that name, if the caller is its login or an operator.
world::Id callers_robot(const std::string& name);
// Refuses a session whose lease does not hold.
void require_lease(world::Id robot, const std::string& name, int64_t session);

// Changes whenever a place, link, bar, zone or grid does, or a device's service.
int64_t world_revision();
// Why the robot must stand, if it must.
std::optional<std::string> why_stopped(world::Id robot);

void store_pose(world::Id robot, const pg::Field& floor, const pg::Field& location, const pg::Field& yaw);

}  // namespace errand::functions
