#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "drivers/protocol/message.h"
#include "robot_client/client/driver.h"
#include "robot_client/client/failures.h"
#include "robot_client/client/session.h"

namespace errand::client {

// One robot as tasks and modes see it: its driver, its session and its task.
class Robot {
 public:
  Robot(api::Database& database, api::Profile profile, double lease_seconds);

  const api::Profile& profile() const { return profile_; }
  api::Caller& caller() { return session_.caller(); }
  api::Database& db() { return caller().db; }
  Session& session() { return session_; }
  std::unique_ptr<Driver>& driver() { return driver_; }

  void say_hello();
  bool driver_offers(const std::string& op) const;
  // Throws DriverFault, naming the purpose, unless it offers them all.
  void require_calls(const std::string& purpose, std::initializer_list<const char*> ops) const;
  // Metres a second, if the driver has said.
  std::optional<double> top_speed() const { return top_speed_; }

  // One request and its reply. Renews the lease first, when that is due, and notes what the reply says of the
  // robot. Throws RobotTrouble for a failure that the driver says to retry.
  protocol::Message call(const protocol::Message& request);
  // Calls, and waits while the driver is working. The status is done, blocked or failed.
  protocol::Message perform(const protocol::Message& request);
  // Performs, and throws TaskFailed with the driver's reason unless the status is done.
  protocol::Message require(const protocol::Message& request);
  // Stops any motion, whatever has become of the lease.
  void halt();

  // While one lives, losing the task does not interrupt: a gripper or a lift is not left half way.
  class Undisturbed {
   public:
    explicit Undisturbed(Robot& robot) : robot_(robot) { ++robot_.undisturbed_; }
    ~Undisturbed() { --robot_.undisturbed_; }
    Undisturbed(const Undisturbed&) = delete;
    Undisturbed& operator=(const Undisturbed&) = delete;

   private:
    Robot& robot_;
  };

  // Seconds by the driver's clock, which a simulator runs at a speed of its own.
  double now() const { return simulated_clock_.value_or(since_start_.seconds()); }
  // Stands for that long, or until a notification. Says whether one came. A simulator also ends it after
  // `most_real_seconds`.
  bool wait(double seconds, double most_real_seconds = HUGE_VAL);
  std::optional<bool> is_charging() const { return charging_; }
  // Whether the button has been pressed since this was last asked.
  bool take_button_press() { return std::exchange(button_pressed_, false); }

  // While one lives, its function is called again and again during a trip. It may call the driver, and throw.
  class Watch {
   public:
    Watch(Robot& robot, std::function<void()> look)
        : robot_(robot), entry_(robot.watches_.insert(robot.watches_.end(), std::move(look))) {}
    ~Watch() { robot_.watches_.erase(entry_); }
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;

   private:
    Robot& robot_;
    std::list<std::function<void()>>::iterator entry_;
  };
  void let_watches_look() const;

  // Unknown for a robot that has no coordinates.
  const std::optional<api::Whereabouts>& whereabouts() const { return session_.whereabouts(); }
  Point position() const { return whereabouts().value().pose.position(); }
  // For a mode that finds the pose by itself.
  void set_whereabouts(api::Id floor_id, const Pose& pose);

  const api::Task& task() const { return session_.task(); }
  // Each throws TaskFailed if it has been deleted.
  api::Object task_object();
  api::Id task_destination() const;
  // Adds a line to the task's history and to the log.
  void note(const std::string& event, const std::string& detail = "");
  // Stores a path that the robot means to drive, for drawing.
  void record_plan(api::Id floor_id, const Polyline& path);

 private:
  protocol::Message exchange(const protocol::Message& request);
  bool keep_alive(double wait_seconds = -1);

  api::Profile profile_;
  Session session_;
  std::unique_ptr<Driver> driver_;
  std::vector<std::string> driver_calls_;
  std::optional<double> top_speed_;
  std::list<std::function<void()>> watches_;
  int undisturbed_ = 0;
  program::Stopwatch since_start_;
  program::Stopwatch since_reply_;
  std::optional<double> simulated_clock_;
  std::optional<bool> charging_;
  bool button_pressed_ = false;
};

// "pick failed: ...", from a reply that is not done.
std::string reason_of(const protocol::Message& request, const protocol::Message& reply);

}  // namespace errand::client
