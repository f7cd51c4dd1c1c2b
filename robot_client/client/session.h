#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/program/stopwatch.h"
#include "robot_client/api/sessions.h"
#include "robot_client/api/tasks.h"

namespace errand::client {

// The robot's lease, the task it holds under it, and what each heartbeat carries both ways.
class Session {
 public:
  Session(api::Database& database, const api::Profile& profile, double lease_seconds);

  api::Caller& caller() { return caller_; }
  void open(const std::string& mode, const std::vector<std::string>& kinds);
  // Gives the task back to the queue. Tries once, since the lease runs out anyway.
  void close(const std::optional<std::string>& fault);

  // Renews the lease and reports the pose. Throws Interrupted if the task or the lease is lost.
  void beat(bool with_trail = true);
  // Beats if the robot has moved, and leaves it to the next write to find that the task is lost.
  void report_pose();
  // Beats if it is time to. Long computations call this.
  void keep_alive();
  // Sleeps for at most this long, keeping the lease. Says whether a notification ended it early.
  bool wait(double seconds);

  const std::optional<api::Whereabouts>& whereabouts() const { return beat_.whereabouts; }
  void move_to(const api::Whereabouts& whereabouts);
  const std::optional<double>& battery() const { return beat_.battery; }
  const std::optional<std::string>& unavailable() const { return beat_.unavailable; }
  void set_condition(std::optional<double> battery, std::optional<std::string> unavailable);
  // The part of a reserved leg that lies ahead. The next beat gives up the rest.
  void keep_reserved(Polyline leg) { beat_.held = std::move(leg); }

  // As of the last beat: a value that changes when plans may have.
  std::string revision() const {
    return pulse_.world_revision + pulse_.object_revision + std::to_string(setbacks_);
  }
  // The part of that value which says that the building was edited.
  const std::string& world_revision() const { return pulse_.world_revision; }
  // The robot has turned out to be somewhere else.
  void outdate_plans() { ++setbacks_; }
  // Whether another robot is waiting for this one to move.
  bool in_the_way() const { return pulse_.in_the_way; }

  bool claim();
  bool has_task() const { return task_.has_value(); }
  const api::Task& task() const { return task_.value(); }
  void set_stage(const std::string& stage) { task_.value().stage = stage; }
  void forget_task() { task_.reset(); }

 private:
  api::Caller caller_;
  double lease_seconds_;
  program::Stopwatch since_beat_;
  bool has_news_ = false;
  std::optional<double> battery_reported_;
  std::optional<api::Task> task_;
  // Driven and not yet stored, and how many of its points there were at the last beat.
  Polyline trail_;
  size_t trail_at_beat_ = 0;
  api::Beat beat_;
  api::Pulse pulse_;
  int setbacks_ = 0;
};

}  // namespace errand::client
