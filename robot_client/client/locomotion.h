#pragma once

#include <optional>
#include <string>

#include "robot_client/api/plans.h"

namespace errand::client {

// How a robot without a trip stands.
enum class Rest {
  // Where it is, until another robot needs the room.
  at_ease,
  // The same, but out of doorways, lifts and narrow passages.
  clear,
  // It cannot be moved, as on a charger.
  fixed,
};

// How a robot gets about: by the map, by floor tags or by a sketch. Tasks know only this.
// A trip throws TaskFailed if there is no way, or if the way stays blocked for too long.
class Locomotion {
 public:
  virtual ~Locomotion() = default;

  // As open_session takes it.
  virtual std::string mode() const = 0;
  // Throws DriverFault if the driver lacks a call that it needs.
  virtual void check_driver() const {}

  // To a place, or to a point in it given in floor coordinates; the place may be a floor.
  virtual void go_to(api::Id place_id, std::optional<Point> location,
                     std::optional<double> yaw = std::nullopt) = 0;
  // The two trips of the task's fetch. The second gives the point at which to drop, if it has one.
  virtual void go_to_object() = 0;
  virtual std::optional<Point> go_to_destination() = 0;

  // Called again and again while the robot has nowhere to go. Says whether it now stands so.
  virtual bool rest(Rest /*how*/) { return true; }
  // After a pick or drop has failed. True if another approach may help, since the robot may stand badly.
  virtual bool doubt_pose() { return false; }
};

}  // namespace errand::client
