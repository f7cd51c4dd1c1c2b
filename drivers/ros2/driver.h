#pragma once

#include "drivers/ros2/arm.h"
#include "drivers/ros2/locator.h"
#include "drivers/ros2/wheels.h"

namespace errand::ros2 {

// Answers the calls of docs/driver-protocol.md with a ROS 2 robot.
class Driver {
 public:
  Driver(Network& network, const Settings& settings);

  protocol::Message answer(const protocol::Message& request);
  // Listens and steers, if it is time to. Returns the seconds until it is time again.
  double tend();

 private:
  enum class Job { none, greeting, driving, handling };

  protocol::Message respond(const protocol::Message& request);
  protocol::Message greet(const protocol::Message& request);
  protocol::Message follow(const protocol::Message& request);
  protocol::Message set_pose(const protocol::Message& request);
  protocol::Message sense() const;
  protocol::Message wait();
  protocol::Message carry_on();
  protocol::Message state_of_job();
  protocol::Message begin(Job job);

  void steer(double seconds);
  void give_up_path(protocol::Message outcome);
  bool is_held(control::Velocity command);
  void note_trouble();
  bool trouble_has_lasted() const;
  Polyline echoes_around_robot(double within) const;

  const Settings& settings_;
  control::Limits limits_;
  Senses senses_;
  Display display_;
  Locator locator_;
  Arm arm_;
  control::PathFollower follower_;
  // The last, so that it is the first to go: the others may wait for a thread.
  Wheels wheels_;

  Job job_ = Job::none;
  bool has_path_ = false;
  protocol::Message outcome_ = protocol::done();
  std::optional<std::string> trouble_ = "the robot has not been heard yet";
  std::string logged_trouble_;
  bool was_ever_ready_ = false;
  program::Stopwatch since_ready_;
  Pose last_moved_to_;  // by odometry
  program::Stopwatch since_moved_;
  program::Stopwatch since_request_;
  program::Stopwatch since_tended_;
};

}  // namespace errand::ros2
