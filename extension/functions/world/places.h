#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lib/world/floor_layout.h"
#include "lib/world/place.h"
#include "pg/query.h"

// Reads places, links and robots from their tables.
namespace errand::functions {

#define ERRAND_PLACE_COLUMNS \
  "id, parent_id, name, kind, footprint, x, y, yaw, z_min, z_max, closed, wait_cost, ride_cost"
#define ERRAND_LINK_COLUMNS "id, name, a_id, b_id, location, span, width, cost, one_way, closed, lane_graph"

// Each reads a row that starts with the columns above.
world::Place place_from(const pg::Row& row);
world::Link link_from(const pg::Row& row);

// The place and its ancestors as stored, innermost first. Empty if there is no such place.
std::vector<world::Place> lineage_of(world::Id place);
const world::Place* floor_in(const std::vector<world::Place>& lineage);
// The frame of the lineage's first place, in floor coordinates.
Pose frame_of(const std::vector<world::Place>& lineage);

// Cached. The same object comes back for as long as nothing on the floor changes.
std::shared_ptr<const world::FloorLayout> floor_layout(world::Id floor);

// A door or lift whose controller is silent or out of service is barred to every robot.
enum class Devices { as_they_are, all_in_service };
world::Bars bars_of(const world::Robot& robot, Devices devices = Devices::as_they_are);

}  // namespace errand::functions
