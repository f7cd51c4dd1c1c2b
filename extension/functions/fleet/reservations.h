#pragma once

#include <vector>

#include "lib/fleet/way.h"
#include "pg/value.h"

// What the live robots of a floor hold and have booked, from the tables.
namespace errand::functions {

struct Reservation {
  world::Id robot = 0;
  double radius = 0;
  int64_t precedence = 0;
  Shape held;
  Shape wanted;
};

// With a box, only those that hold something near it.
std::vector<Reservation> reservations_on(world::Id floor, const std::optional<Box>& near = std::nullopt);

struct StoredWay {
  fleet::Way way;
  int64_t edition = 0;
  Polyline obstacles;
  Shape wanted;
};

// A robot that has booked nothing has the line that it holds.
std::vector<StoredWay> ways_on(world::Id floor);
// Whether or not its lease holds.
std::optional<StoredWay> booked_way(world::Id floor, world::Id robot);

// Whether it stands on a line that one with precedence is waiting for.
bool is_asked_for_room(world::Id robot, world::Id floor);
// Makes the robots of one floor, or at one lift, take turns until the transaction ends.
void lock_traffic(world::Id place);

Polyline line_in(const pg::Field& geometry);

}  // namespace errand::functions
