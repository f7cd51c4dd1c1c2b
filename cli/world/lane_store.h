#pragma once

#include <string>

#include "cli/formats/lanes.h"
#include "lib/connection/connection.h"

namespace errand::cli {

constexpr const char* kBuildingSource = "Open-RMF lanes";

// Makes the floor's waypoints and lanes from `source` those of `network`. What stays keeps its id, and so
// its objects, its bars and whether it is closed.
void store_lanes(connection::Connection& db, const std::string& floor, const std::string& source,
                 const LaneNetwork& network);

// The lanes of one graph with their waypoints, and any waypoint that `source` brought without a lane.
// Needs a transaction, with PostGIS on the search path.
LaneNetwork stored_lanes(connection::Connection& db, int64_t floor_id, const std::string& source, int graph);

}  // namespace errand::cli
