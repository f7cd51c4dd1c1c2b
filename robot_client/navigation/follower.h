#pragma once

#include "robot_client/api/traffic.h"
#include "robot_client/navigation/doors.h"
#include "robot_client/navigation/lifts.h"
#include "robot_client/navigation/surroundings.h"

namespace errand::navigation {

// Why the robot stands.
enum class Halt {
  arrived,
  // The way has no goal, or no longer: it was for a rest, or has been cut short.
  way_ended,
  // It has waited for a while, for another robot or for a door.
  held_up,
  obstacle,
  plan_outdated,
};

// Passes the robot's booked way on to the driver, as far as the database has released it and its doors are
// open.
class Follower {
 public:
  Follower(client::Robot& robot, Surroundings& surroundings, Doors& doors, Lifts& lifts)
      : robot_(robot), surroundings_(surroundings), doors_(doors), lifts_(lifts) {}

  struct Terms {
    // The session's, when the way was planned.
    std::string revision;
    // The heading to have at the goal.
    std::optional<double> yaw = std::nullopt;
    // The lift that the way leads into.
    std::optional<api::Id> boarding = std::nullopt;
    double seconds_to_wait = 0;
  };
  // Call it after each booking. The robot stands when it returns.
  Halt follow(const Terms& terms);
  // Takes the rest of the path from a driver that still has some.
  void stop();

  // From where the robot stands, to the goal or the end.
  Polyline ahead() const;
  const api::Way& way() const { return way_; }

 private:
  size_t end() const { return way_.goal.value_or(way_.points.size() - 1); }
  bool report();
  bool is_time_to_report() const;
  size_t driver_knows_until() const;
  bool send(size_t until, const Terms& terms);
  bool take(const protocol::Message& reply);

  client::Robot& robot_;
  Surroundings& surroundings_;
  Doors& doors_;
  Lifts& lifts_;

  api::Way way_;
  size_t reported_ = 0;
  double reported_at_ = 0;
  double progressed_at_ = 0;
  // The last point to which all doors are open.
  size_t open_until_ = 0;

  // The driver's path. Its point `reached_` is the way's point `way_.passed`.
  Polyline path_;
  size_t reached_ = 0;
  size_t released_ = 0;
  bool moving_ = false;
};

}  // namespace errand::navigation
