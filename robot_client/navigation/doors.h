#pragma once

#include <vector>

#include "robot_client/api/building.h"
#include "robot_client/client/robot.h"

namespace errand::navigation {

// The doors that the robot has asked for: of their controller, or else of its driver.
class Doors {
 public:
  explicit Doors(client::Robot& robot) : robot_(robot) {}

  // How far along a released way the robot may drive before it meets a door that is not open yet. Asks
  // controllers for the doors on it, and lets go of the others.
  size_t open_until(const api::Floor& floor, const Polyline& way);
  // The first door that holds the robot up, if any does.
  const std::optional<api::Door>& awaited() const { return awaited_; }
  // For a robot that stands before it. False if that is for its controller to do.
  bool have_driver_open_it();
  void release_all_but_those_at(Point position) { release_all_but_those_on({position, position}); }

 private:
  struct Asked {
    api::Door door;
    bool is_open = false;
  };

  std::optional<size_t> first_step_through(const api::Door& door, const Polyline& way) const;
  void ask_controller(Asked& asked, api::Id floor_id, const Polyline& way);
  void release_all_but_those_on(const Polyline& way);
  protocol::Message request(const char* op, const api::Door& door) const;

  client::Robot& robot_;
  std::vector<Asked> asked_;
  std::optional<api::Door> awaited_;
};

}  // namespace errand::navigation
