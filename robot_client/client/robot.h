#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "drivers/protocol/message.h"
#include "lib/base/geometry.h"
#include "lib/program/plugin.h"
#include "robot_client/api/profile.h"
#include "robot_client/client/database.h"
#include "robot_client/client/driver.h"
#include "robot_client/client/session.h"
#include "robot_client/client/task.h"

namespace errand::client {

// What a robot does. Plugins change or add to these in attach().
struct Behaviour {
  // Picks the SQL that prices tasks for this robot: see errand._quote.
  std::string mode = "map";
  // By task kind. A handler that returns has done its task; it throws TaskFailed otherwise.
  std::map<std::string, std::function<void()>> tasks;
  // Drives to a place, or to a point in it given in floor coordinates; the place may be a floor.
  // Throws TaskFailed if there is no way.
  std::function<void(int64_t place_id, std::optional<Point> location)> go_to;
  // The two trips of a fetch. The second gives the point at which to drop, if it has one.
  std::function<void()> go_to_object;
  std::function<std::optional<Point>()> go_to_destination;
  // Called when a fetch finds its object gone. Returns once the database knows where the object is, and
  // the fetch goes on; or throws TaskFailed.
  std::function<void()> find_object;
  // If set, a pick or drop that fails is approached anew after this, since the robot may stand badly.
  std::function<void()> doubt_pose;
  // Called between tasks, if set.
  std::function<void()> idle;
  // If set, runs in place of the task loop.
  std::function<void()> run;
  // Called after the driver's hello, while `tasks` may still change with what the driver offers.
  std::vector<std::function<void()>> on_hello;
  // Called once the session is open, before any task.
  std::vector<std::function<void()>> on_start;
  // Called about once a metre while the robot follows a path. They may call the driver.
  std::vector<std::function<void()>> on_progress;
};

// One robot as task handlers see it: its driver, its database and its task.
class Robot {
 public:
  Robot(Database& database, site::Profile profile, double lease_seconds);

  const site::Profile& profile() const { return profile_; }
  Database& db() { return database_; }
  Session& session() { return session_; }
  Behaviour& behaviour() { return behaviour_; }
  // A plugin may put a Driver of its own around this one.
  std::unique_ptr<Driver>& driver() { return driver_; }

  // Says hello to the driver and opens the session.
  void start();
  bool driver_offers(const std::string& op) const;
  // Metres a second, if the driver has said.
  std::optional<double> top_speed() const { return top_speed_; }

  // One request and its reply. Renews the lease first, when that is due, and notes the reply's pose.
  protocol::Message call(const protocol::Message& request);
  // Calls, and waits while the driver is working. The status is done, blocked or failed.
  protocol::Message perform(const protocol::Message& request);
  // Performs, and throws TaskFailed with the driver's reason unless the status is done.
  protocol::Message require(const protocol::Message& request);
  // Stops any motion, whatever has become of the lease.
  void halt();

  // Unknown for a robot that has no coordinates.
  const std::optional<site::Whereabouts>& whereabouts() const { return session_.whereabouts(); }
  // For a mode that finds the pose by itself.
  void set_whereabouts(int64_t floor_id, const Pose& pose);

  const Task& task() const { return session_.task(); }
  // Picks the task's object and records it. False if the object is not there.
  bool pick();
  // Puts it down at the task's destination, at this point of the floor if given. That ends the task.
  void drop(std::optional<Point> location = std::nullopt);
  // Adds a line to the task's history and to the log.
  void note(const std::string& event, const std::string& detail = "");
  // Stores a path that the robot means to drive, for drawing.
  void record_plan(int64_t floor_id, const Polyline& path);

 private:
  protocol::Message exchange(const protocol::Message& request);
  void note_pose(const protocol::Message& reply);
  protocol::Message wait_regardless();
  protocol::Message handling_request(const char* op);

  Database& database_;
  site::Profile profile_;
  Session session_;
  Behaviour behaviour_;
  std::unique_ptr<Driver> driver_;
  std::vector<std::string> driver_calls_;
  std::optional<double> top_speed_;
};

using Plugin = program::Plugin<Robot>;

}  // namespace errand::client
