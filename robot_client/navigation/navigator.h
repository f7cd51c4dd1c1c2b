#pragma once

#include <optional>
#include <string>

#include "robot_client/navigation/follower.h"
#include "robot_client/navigation/trip.h"

namespace errand::navigation {

// Takes the robot along the database's plans, and decides what to do whenever it is stopped.
class Navigator {
 public:
  Navigator(client::Robot& robot, double patience_seconds)
      : context_(robot), patience_seconds_(patience_seconds) {}

  // Drives as far as the trip's next pick or drop, or to its end, and returns that step.
  // Throws TaskFailed if there is no way, or if the way stays blocked for too long.
  Step travel(const Trip& trip);
  // For a robot without a task.
  void keep_out_of_the_way();

 private:
  std::vector<Step> plan(const Trip& trip);
  // These return false when a new plan is needed.
  bool carry_out(const std::vector<Step>& steps);
  bool drive(const Polyline& path, const std::optional<Lift>& boarding);
  bool pass_obstacle(Polyline& route);
  bool avoid_tight_gap(const Polyline& gap);
  bool pass_traffic(Outcome& outcome, Terms& terms);
  void ride(const Step& step);
  void forget_hindrances();
  void note_progress();
  bool out_of_patience() const { return stalled_.seconds() > patience_seconds_; }

  Context context_;
  double patience_seconds_;
  std::string revision_;
  // Where the robot last got on, and how long ago.
  Point progress_mark_;
  program::Stopwatch stalled_;
  int fruitless_detours_ = 0;
  bool avoid_obstacles_ = false;
  Polyline tight_gaps_;
  // Where the robots in the way stood when a way round them was last sought, and whether it could be long.
  std::pair<Polyline, bool> tried_to_pass_;
};

}  // namespace errand::navigation
