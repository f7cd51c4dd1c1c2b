#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/program/stopwatch.h"
#include "robot_client/api/profile.h"
#include "robot_client/client/database.h"
#include "robot_client/client/task.h"

namespace errand::client {

// The robot's lease, the task it holds under it, and what each heartbeat carries both ways.
class Session {
 public:
  Session(Database& database, const site::Profile& profile, double lease_seconds);

  // Ends any earlier session of this robot and gives its task back to the queue.
  void open(const std::string& mode, const std::vector<std::string>& kinds);
  // Gives the task back to the queue. Tries once, since the lease runs out anyway.
  void close(const std::optional<std::string>& fault);
  int64_t number() const { return number_; }

  // Renews the lease and reports the pose. Throws Interrupted if the task or the lease is lost.
  void beat();
  // Beats if it is time to. Long computations call this.
  void keep_alive();
  // Sleeps for at most this long, keeping the lease. A notification ends it early.
  void wait(double seconds);

  const std::optional<site::Whereabouts>& whereabouts() const { return whereabouts_; }
  void move_to(const site::Whereabouts& whereabouts);
  // The part of its reserved way that lies ahead. The next beat gives up the rest.
  void keep_reserved(Polyline way) { reserved_ = std::move(way); }
  // Of two robots in each other's way, the one with the lower number goes first.
  int64_t precedence() const;
  void override_precedence(std::optional<int64_t> precedence) { precedence_ = precedence; }

  // As of the last beat: a value that changes when plans may have.
  std::string revision() const { return world_revision_ + object_revision_; }
  // The part of that value which does not depend on the task's object.
  const std::string& world_revision() const { return world_revision_; }
  // Whether a robot that goes first is waiting for this one to move.
  bool in_the_way() const { return in_the_way_; }

  bool claim();
  bool has_task() const { return task_.has_value(); }
  const Task& task() const { return task_.value(); }
  void set_stage(const std::string& stage) { task_.value().stage = stage; }
  void forget_task() { task_.reset(); }
  // A statement that the database may refuse because the lease or the task is lost: then Interrupted.
  connection::Result fenced(const std::string& sql, const connection::Parameters& parameters);
  // Calls errand.function(robot, task, token, arguments...) in that way.
  void write(const std::string& function, const connection::Parameters& arguments = {});

 private:
  Database& database_;
  const site::Profile& profile_;
  double lease_seconds_;
  int64_t number_ = 0;
  program::Stopwatch since_beat_;
  std::optional<Task> task_;
  std::optional<site::Whereabouts> whereabouts_;
  Polyline trail_;
  Polyline reserved_;
  std::optional<int64_t> precedence_;
  std::string world_revision_;
  std::string object_revision_;
  bool in_the_way_ = false;
};

}  // namespace errand::client
