#pragma once

#include <string>

#include "cli/command.h"
#include "lib/connection/connection.h"
#include "lib/grid/occupancy_grid.h"

// What the commands that work on one floor share.
namespace errand::cli {

// --floor, for an import that adds the floor if it is missing, and for a command that needs it to exist.
Parameter new_floor_option();
Parameter known_floor_option();

// Adds the floor if it is missing and makes other imports of it wait. Returns its id.
int64_t claim_floor(connection::Connection& db, const std::string& floor);

void store_grid(connection::Connection& db, const std::string& floor, const grid::OccupancyGrid& map);
// These throw if the floor has no map.
grid::Frame stored_frame(connection::Connection& db, const std::string& floor);
grid::OccupancyGrid stored_grid(connection::Connection& db, const std::string& floor);

// "12 rooms, 14 doors".
std::string count_rooms_and_doors(connection::Connection& db, int64_t floor_id);

}  // namespace errand::cli
