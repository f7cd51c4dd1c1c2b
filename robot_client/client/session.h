#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/program/stopwatch.h"
#include "robot_client/api/sessions.h"
#include "robot_client/api/tasks.h"
#include "robot_client/api/traffic.h"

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
  bool is_time_to_beat() const;
  // As api::follow_way(), with a beat if one is half due.
  bool follow_way(api::Way& way, double delay);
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
    return beat_.pulse.world_revision + beat_.pulse.object_revision + std::to_string(setbacks_);
  }
  // The part of that value which says that the building was edited.
  const std::string& world_revision() const { return beat_.pulse.world_revision; }
  // The robot has turned out to be somewhere else.
  void outdate_plans() { ++setbacks_; }
  // Whether another robot is waiting for this one to move.
  bool in_the_way() const { return beat_.pulse.in_the_way; }

  bool claim();
  bool has_task() const { return task_.has_value(); }
  const api::Task& task() const { return task_.value(); }
  void set_stage(const std::string& stage) { task_.value().stage = stage; }
  void forget_task() { task_.reset(); }

 private:
  // From 0 just after a beat to 1 when the next is due.
  double beat_dueness() const;
  bool is_trail_due() const;
  api::Beat& next_beat(bool with_trail);
  void take_pulse();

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
  int setbacks_ = 0;
};

}  // namespace errand::client
