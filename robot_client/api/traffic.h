#pragma once

#include <vector>

#include "robot_client/api/sessions.h"

namespace errand::api {

struct Booking {
  // Empty for a rest.
  Polyline path;
  // Seconds at its end. Infinity says that the robot cannot be moved.
  double stay = 0;
  double speed = 0;
  Polyline obstacles;
  bool clear = false;
  // Metres of the task that follow.
  double beyond = 0;
};
// The robots in the way; none if it is booked.
std::vector<Id> book_way(Caller& me, const Booking& booking);

struct Way {
  int64_t edition = 0;
  Polyline points;
  // Indexes of points.
  size_t passed = 0;
  size_t released = 0;
  std::optional<size_t> goal;
  // The robot that it stands waiting for.
  std::optional<Id> waits_for;
};
// Brings `way` up to date. False if the robot has none.
bool follow_way(Caller& me, Beat* beat, Way& way, double delay);

// The robot whose turn it is.
Id reserve_lift(Caller& me, Id lift);
// How many hold it or queue for it.
int64_t others_at_lift(Caller& me, Id lift);
// The robots in the way; none if the leg is granted. If it is not, they are asked to make room.
std::vector<Id> reserve_way(Caller& me, Id floor_id, const Polyline& leg, int64_t precedence,
                            std::optional<Id> lift);
void release_way(Caller& me, bool keep_lift);
// Whether it stands open on that floor. Without a floor the robot lets it go.
bool use_device(Caller& me, Id device, std::optional<Id> floor_id);

struct OtherRobot {
  double radius = 0;
  Shape held;
};
// Those on the floor whose clients are running.
std::vector<OtherRobot> other_robots(Caller& me, Id floor_id);
std::string names_of_robots(Database& db, const std::vector<Id>& ids);

}  // namespace errand::api
