#pragma once

#include <optional>
#include <string>

#include "drivers/ros2/senses.h"

namespace errand::ros2 {

// Publishes velocities as Twist, TwistStamped or both, as the topic's subscribers ask.
class Wheels {
 public:
  Wheels(Network& network, const Senses& senses, const Settings& settings);
  Wheels(const Wheels&) = delete;
  Wheels& operator=(const Wheels&) = delete;
  // However the program ends, a robot that it has lately driven is told to stand.
  ~Wheels();

  // Looks at who subscribes now.
  void listen();
  std::optional<std::string> trouble() const;
  // Such as "geometry_msgs/msg/Twist"; empty without a subscriber.
  const std::string& subscribed_type() const { return subscribed_type_; }

  void drive(control::Velocity velocity);
  // Sends zero for a moment after the last drive(), and then leaves the topic to others, such as a joystick.
  void rest();

 private:
  void send(control::Velocity velocity) const;

  Network& network_;
  const Senses& senses_;
  std::string topic_;
  std::optional<Writer<Twist>> plain_;
  std::optional<Writer<TwistStamped>> stamped_;
  std::string subscribed_type_;
  std::optional<program::Stopwatch> since_driven_;
};

}  // namespace errand::ros2
