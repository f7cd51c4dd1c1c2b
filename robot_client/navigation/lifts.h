#pragma once

#include "robot_client/api/building.h"
#include "robot_client/api/plans.h"
#include "robot_client/client/robot.h"

namespace errand::navigation {

// The lift that the robot holds, worked by its controller or else by the driver.
class Lifts {
 public:
  // A robot this far from where it stands in a lift is out of it.
  static constexpr double kClearOfLift = 1.5;

  explicit Lifts(client::Robot& robot) : robot_(robot) {}

  const std::optional<api::Lift>& held() const { return held_; }
  // The lift of a ride that the robot boards at `car`. Throws TaskFailed if nothing could work it.
  api::Lift lift_for(const api::Floor& floor, const api::Step& ride, Point car) const;

  // Once the database has granted it. Says whether the car stands open on the robot's floor; ask again until
  // it does.
  bool call(const api::Lift& lift);
  // False while the way leads into or out of the car, and that no longer stands open on the robot's floor.
  bool lets_it_drive(const Polyline& way);
  // Whether that was the last answer.
  bool is_awaited() const { return held_ && is_awaited_; }
  // Once the database has granted the place of arrival. A ride ends early only if someone takes the robot
  // out.
  void ride(const api::Step& ride);
  // Lets go of a lift that the robot has left, unless it is the one that it is about to board.
  void release_if_left(std::optional<api::Id> boarding = std::nullopt);

 private:
  // The driver's reply on arrival.
  protocol::Message ride_by_controller(const api::Step& ride, const Pose& arrival);
  void let_go();

  client::Robot& robot_;
  std::optional<api::Lift> held_;
  bool is_awaited_ = false;
};

}  // namespace errand::navigation
