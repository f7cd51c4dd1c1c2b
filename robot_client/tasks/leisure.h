#pragma once

#include "robot_client/client/locomotion.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// What a robot does without a task: it charges, parks, or stands out of others' way.
class Leisure {
 public:
  Leisure(Robot& robot, Locomotion& locomotion) : robot_(robot), locomotion_(locomotion) {}

  // Called again and again. A trip to a spot ends early, with Interrupted, when a task comes.
  void spend_a_moment();
  // Something may have changed, such as an alarm.
  void ask_again() { asked_at_ = -HUGE_VAL; }
  // Before a task.
  void end();

 private:
  bool ask_for_spot();
  void go_to_spot();
  void watch_the_charge();
  void undock();

  Robot& robot_;
  Locomotion& locomotion_;
  std::optional<api::Spot> spot_;
  std::optional<std::string> fault_;
  double asked_at_ = -HUGE_VAL;
  bool has_arrived_ = false;
  bool is_docked_ = false;
  // While on a charger: the highest level so far, and when that was.
  double best_charge_ = 0;
  double charged_at_ = 0;
};

}  // namespace errand::client
