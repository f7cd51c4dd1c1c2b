#include <algorithm>

#include "drivers/control/obstacles.h"
#include "drivers/simulator/calls.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kAdvanceStep = 0.05;
constexpr double kStopShortBy = 0.03;
constexpr double kSenseRange = 3;
constexpr double kLargestMotion = 1e4;

Message turn_by(Simulation& simulation, double angle) {
  return simulation.begin([&simulation, left = angle](double seconds) mutable {
    const double part = std::clamp(left, -kTopTurnRate * seconds, kTopTurnRate * seconds);
    simulation.drive({0, std::copysign(kTopTurnRate, part)}, std::abs(part) / kTopTurnRate);
    left -= part;
    return left == 0 ? protocol::done() : protocol::working();
  });
}

Message advance_by(Simulation& simulation, Base& base, double length) {
  simulation.refresh_scene();
  return simulation.begin([&simulation, &base, length, left = length](double seconds) mutable {
    const double speed = simulation.setup().top_speed;
    const double safe = simulation.profile().radius + kStopShortBy;
    for (const double until = simulation.now() + seconds; left != 0 && simulation.now() < until;) {
      const double step = std::clamp(left, -kAdvanceStep, kAdvanceStep);
      const Polyline hits = base.scan(safe + kAdvanceStep, 180);
      if (control::distance_to_nearest({step, 0}, hits) <
              std::min(safe, control::distance_to_nearest({}, hits) + std::abs(step) / 4) ||
          !simulation.drive({std::copysign(speed, step), 0}, std::abs(step) / speed)) {
        return protocol::blocked("something is in the way").set("advanced", length - left);
      }
      left -= step;
    }
    return (left == 0 ? protocol::done() : protocol::working()).set("advanced", length - left);
  });
}

double motion_amount(const Message& request, const char* key) {
  const double amount = request.number(key);
  if (std::abs(amount) > kLargestMotion) throw protocol::ProtocolError(std::string(key) + " is too large");
  return amount;
}

}  // namespace

void add_motion_calls(Simulation& simulation, const std::shared_ptr<Base>& base) {
  simulation.handle(
      "turn", [&](const Message& request) { return turn_by(simulation, motion_amount(request, "angle")); });
  simulation.handle("advance", [&simulation, base](const Message& request) {
    return advance_by(simulation, *base, motion_amount(request, "distance"));
  });
}

void add_sense_call(Simulation& simulation, const std::shared_ptr<Base>& base) {
  simulation.handle("sense", [&simulation, base](const Message&) {
    Polyline hits = base->scan(simulation.profile().radius + kSenseRange, 360);
    for (Point& hit : hits) hit = simulation.believed_pose().to_parent(hit);
    return protocol::done().set("obstacles", hits);
  });
}

}  // namespace errand::simulator
