// What tag and sketch robots share of giving way. The oldest task goes first. A robot that makes room goes
// just before the one that it makes room for, so that one backs out if it bars the only way aside.
#pragma once

#include <vector>

#include "robot_client/api/traffic.h"
#include "robot_client/client/robot.h"

namespace errand::client {

// For a robot that does not know where it is, and so cannot make room.
constexpr int64_t kBeforeAllTasks = 0;

class RightOfWay {
 public:
  RightOfWay(Robot& robot, double patience_seconds) : robot_(robot), patience_seconds_(patience_seconds) {}

  int64_t precedence() const { return robot_.session().has_task() ? robot_.task().id : INT64_MAX; }
  bool yields_to(api::Id other, int64_t its_precedence) const {
    return std::pair(its_precedence, other) < std::pair(precedence(), robot_.profile().id);
  }

  void renew_patience() { stalled_.restart(); }
  // Throws TaskFailed, naming them, once it has run out.
  void check_patience(const std::vector<api::Id>& blockers) const {
    if (stalled_.seconds() > patience_seconds_)
      throw TaskFailed(api::names_of_robots(robot_.db(), blockers) + " did not get out of the way");
  }
  void wait_a_moment() { robot_.wait(kAskAgainAfter); }

 private:
  static constexpr double kAskAgainAfter = 1.5;  // Seconds, of which a leg takes tens.

  Robot& robot_;
  double patience_seconds_;
  program::Stopwatch stalled_;
};

}  // namespace errand::client
