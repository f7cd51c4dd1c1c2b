#include "drivers/ros2/wheels.h"

#include "lib/program/process.h"

namespace errand::ros2 {
namespace {

constexpr double kZeroSeconds = 1;
// The last zero is repeated, since a best-effort subscriber may miss one.
constexpr int kLastZeros = 3;
constexpr double kSecondsBetweenLastZeros = 0.03;
constexpr double kFlushSeconds = 0.5;

}  // namespace

Wheels::Wheels(Network& network, const Senses& senses, const Settings& settings)
    : network_(network), senses_(senses), topic_(network.full_name(settings.cmd_vel_topic)) {}

Wheels::~Wheels() {
  if (!since_driven_) return;
  for (int i = 0; i < kLastZeros; ++i) {
    send({});
    program::sleep_for(kSecondsBetweenLastZeros);
  }
  if (plain_) plain_->flush(kFlushSeconds);
  if (stamped_) stamped_->flush(kFlushSeconds);
}

void Wheels::listen() {
  subscribed_type_.clear();
  network_.for_each_endpoint([this](const Endpoint& endpoint) {
    if (endpoint.publishes || endpoint.topic != topic_) return;
    if (endpoint.type == type_name(kDescriptor<Twist>)) {
      if (!plain_) plain_.emplace(network_, topic_, Delivery::reliable);
    } else if (endpoint.type == type_name(kDescriptor<TwistStamped>)) {
      if (!stamped_) stamped_.emplace(network_, topic_, Delivery::reliable);
    } else {
      return;
    }
    subscribed_type_ = endpoint.type;
  });
}

std::optional<std::string> Wheels::trouble() const {
  if (!subscribed_type_.empty()) return std::nullopt;
  return "nothing subscribes to " + topic_ + " as Twist or TwistStamped";
}

void Wheels::drive(control::Velocity velocity) {
  since_driven_.emplace();
  send(velocity);
}

void Wheels::rest() {
  if (!since_driven_) return;
  send({});
  if (since_driven_->seconds() > kZeroSeconds) since_driven_.reset();
}

void Wheels::send(control::Velocity velocity) const {
  const ros_Twist twist{{velocity.linear, 0, 0}, {0, 0, velocity.angular}};
  if (plain_) plain_->write({twist});
  // A controller drops a command whose stamp is old by its own clock.
  if (stamped_) stamped_->write({header_of(senses_.odometry().now(), senses_.base_frame()), twist});
}

}  // namespace errand::ros2
