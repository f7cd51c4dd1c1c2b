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

// --ignore-yaw, for the commands that place an image by a map YAML.
Parameter ignore_yaw_option();
// Drops the yaw of a map's origin if the flag is given, and else warns of one.
void settle_origin_yaw(const Arguments& arguments, Pose& origin);

void store_grid(connection::Connection& db, const std::string& floor, const grid::OccupancyGrid& map);
// These throw if the floor has no map.
grid::Frame stored_frame(connection::Connection& db, const std::string& floor);
grid::OccupancyGrid stored_grid(connection::Connection& db, const std::string& floor);

// "12 rooms, 14 doors".
std::string count_rooms_and_doors(connection::Connection& db, int64_t floor_id);

}  // namespace errand::cli
