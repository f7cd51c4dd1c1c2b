#pragma once

#include <vector>

#include "robot_client/api/caller.h"

namespace errand::api {

struct Whereabouts {
  Id floor_id = 0;
  std::string floor;
  Pose pose;
};

struct Profile {
  Id id = 0;
  std::string name;
  double radius = 0;
  double height = 0;
  double reach = 0;
  double read_range = 0;
  // Where the database last saw it, if anywhere.
  std::optional<Whereabouts> start;
  // map, tags or sketch: how it finds its way unless it is told otherwise.
  std::string mode;
};

// Throws if there is no such robot, or if the login may not act as it.
Profile read_profile(Database& db, const std::string& name);

// Ends any earlier session of this robot, and sets the caller's.
void open_session(Caller& me, double lease_seconds, const std::string& mode,
                  const std::vector<std::string>& kinds);
// Tries once. A fault is recorded even if no session was opened, unless another client runs the robot.
void close_session(Caller& me, const std::optional<std::string>& fault);

struct Pulse {
  std::optional<std::string> lost;
  std::string world_revision;
  std::string object_revision;
  bool in_the_way = false;
};
struct Beat {
  bool has_task = false;
  std::optional<Whereabouts> whereabouts;
  Polyline driven;
  // The part of a leg from reserve_way() that lies ahead.
  Polyline held;
  std::optional<double> battery;
  std::optional<std::string> unavailable;
  // The database's answer.
  Pulse pulse;
};
void heartbeat(Caller& me, Beat& beat);
// As Caller::in_session(), but a beat, if given, goes first in the same statement, which saves a round trip
// and a commit. There is then always one row. Its columns are NULL if the beat finds the task or the lease
// lost.
connection::Result after_heartbeat(Caller& me, Beat* beat, const std::string& function,
                                   const connection::Parameters& arguments, const std::string& columns);

struct Spot {
  // charger, parking, or stop for a robot that is paused.
  std::string kind;
  Id place_id = 0;
  std::string name;
  Point location;
  std::optional<double> yaw;

  bool operator==(const Spot&) const = default;
};
std::optional<Spot> claim_spot(Caller& me, const std::optional<std::string>& fault);

bool work_may_come(Caller& me, double idle_seconds);

}  // namespace errand::api
