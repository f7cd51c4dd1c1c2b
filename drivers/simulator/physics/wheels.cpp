#include "drivers/simulator/physics/wheels.h"

#include <algorithm>

namespace errand::simulator {
namespace {

constexpr double kTrack = 0.4;  // metres between the wheels
// Seconds that a command takes to arrive, and the motors' time constant.
constexpr double kLeastDelay = 0.05;
constexpr double kMostDelay = 0.15;
constexpr double kMotorLag = 0.1;
constexpr double kMostAcceleration = 1.5;  // metres a second squared, at the rim
constexpr double kStandsBelow = 0.002;     // metres a second
// The most by which each wheel's size, and the track, differ from what the odometry assumes.
constexpr double kWheelError = 0.01;
constexpr double kTrackError = 0.03;
// The standard deviation of a wheel's creep, in metres after one metre.
constexpr double kCreep = 0.01;
// Once in so many metres a wheel meets a patch on which it keeps only this share of its grip, for so long.
constexpr double kMetresBetweenPatches = 30;
constexpr double kGripOnPatch = 0.7;
constexpr double kSecondsOnPatch = 0.3;

Pose motion_of(double left, double right, double track) {
  return control::displacement({(left + right) / 2, (right - left) / track}, 1);
}

}  // namespace

Wheels::Wheels(std::mt19937_64& random)
    : random_(random),
      left_{1 + uniform(-kWheelError, kWheelError)},
      right_{1 + uniform(-kWheelError, kWheelError)},
      track_scale_(1 + uniform(-kTrackError, kTrackError)) {}

double Wheels::uniform(double low, double high) {
  return std::uniform_real_distribution(low, high)(random_);
}

void Wheels::command(control::Velocity velocity) {
  orders_.push_back({clock_ + uniform(kLeastDelay, kMostDelay), velocity});
}

Wheels::Motion Wheels::step() {
  clock_ += kStepSeconds;
  for (; !orders_.empty() && orders_.front().arrives_at <= clock_; orders_.pop_front()) {
    const control::Velocity velocity = orders_.front().velocity;
    left_.wanted = velocity.linear - velocity.angular * kTrack / 2;
    right_.wanted = velocity.linear + velocity.angular * kTrack / 2;
  }
  const double left = turn(left_);
  const double right = turn(right_);
  return {motion_of(left, right, kTrack * track_scale_),
          motion_of(left_.speed * kStepSeconds, right_.speed * kStepSeconds, kTrack)};
}

// Returns the metres that it has gone over the floor.
double Wheels::turn(Wheel& wheel) {
  wheel.speed += std::clamp((wheel.wanted - wheel.speed) / kMotorLag, -kMostAcceleration, kMostAcceleration) *
                 kStepSeconds;
  if (wheel.wanted == 0 && std::abs(wheel.speed) < kStandsBelow) wheel.speed = 0;
  const double rolled = wheel.speed * kStepSeconds;
  if (rolled == 0) return 0;
  wheel.spins_for -= kStepSeconds;
  if (uniform(0, kMetresBetweenPatches) < std::abs(rolled)) wheel.spins_for = kSecondsOnPatch;
  return rolled * wheel.scale * (wheel.spins_for > 0 ? kGripOnPatch : 1) +
         std::normal_distribution(0.0, kCreep * std::sqrt(std::abs(rolled)))(random_);
}

void Wheels::halt() {
  orders_.clear();
  left_.wanted = left_.speed = right_.wanted = right_.speed = 0;
}

bool Wheels::are_at_rest() const {
  return left_.speed == 0 && right_.speed == 0 && std::ranges::all_of(orders_, [](const Order& order) {
           return order.velocity == control::Velocity{};
         });
}

}  // namespace errand::simulator
