#pragma once

#include <optional>

#include "drivers/protocol/message.h"
#include "drivers/ros2/network.h"
#include "drivers/ros2/settings.h"
#include "lib/program/stopwatch.h"

namespace errand::ros2 {

// Passes picks and drops to a node of the owner's, as JSON in std_msgs/String. docs/ros2.md has the fields.
class Arm {
 public:
  Arm(const Network& network, const Settings& settings);

  void listen();
  // Whether something publishes results, or ever has.
  bool is_present() const { return is_present_; }
  const std::string& result_topic() const { return results_.topic(); }

  // `pose` is the robot's.
  void begin(const protocol::Message& request, const std::optional<Pose>& pose);
  // The reply to the request that was last begun.
  protocol::Message carry_on();

 private:
  void hear_result(const String& message);

  const Settings& settings_;
  Writer<String> requests_;
  Reader<String> results_;
  bool is_present_ = false;

  std::string id_;
  std::string request_;
  std::optional<protocol::Message> outcome_;
  program::Stopwatch since_begun_;
  program::Stopwatch since_sent_;
};

}  // namespace errand::ros2
