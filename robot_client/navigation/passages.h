#pragma once

#include <optional>
#include <string>
#include <vector>

#include "robot_client/api/floor_map.h"
#include "robot_client/client/robot.h"
#include "robot_client/navigation/traffic.h"

namespace errand::navigation {

struct Lift {
  int64_t id = 0;
  std::string name;
  // Where the robot stands in it on the present floor.
  Point car;
};

// The doors that the robot has had opened, and the lift that it holds.
class Passages {
 public:
  // A robot this far from where it stands in a lift is out of it.
  static constexpr double kClearOfLift = 1.5;

  Passages(client::Robot& robot, Traffic& traffic) : robot_(robot), traffic_(traffic) {}

  // Those on the way that the driver has yet to open.
  std::vector<site::Door> doors_to_open(const site::FloorMap& floor, const Polyline& way) const;
  void open(const site::Door& door);
  // Lets go of the doors that are not on the way ahead, and of a lift that it has left and is not `boarding`.
  void release_behind(const Polyline& ahead, const std::optional<Lift>& boarding);

  const std::optional<Lift>& lift() const { return lift_; }
  // Once the database has granted it.
  void call_lift(const Lift& lift);
  // Once the database has granted the place of arrival.
  void ride(int64_t floor_id, const std::string& floor, Point arrival);
  // The precedence to which a robot returns: first of all while it holds a lift, else its task's.
  void restore_precedence();

 private:
  bool is_on(const site::Door& door, const Polyline& way) const;
  protocol::Message door_request(const char* op, const site::Door& door) const;
  void tell_driver_lift_is_free();

  client::Robot& robot_;
  Traffic& traffic_;
  std::vector<site::Door> open_doors_;
  std::optional<Lift> lift_;
};

}  // namespace errand::navigation
