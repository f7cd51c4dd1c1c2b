#include <algorithm>

#include "drivers/simulator/calls.h"
#include "drivers/simulator/scanner.h"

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
    simulation.drive(part, 0);
    left -= part;
    return left == 0 ? protocol::done() : protocol::working();
  });
}

Message advance_by(Simulation& simulation, double length) {
  simulation.refresh_scene();
  return simulation.begin([&simulation, length, left = length](double seconds) mutable {
    const double safe = simulation.profile().radius + kStopShortBy;
    for (const double until = simulation.now() + seconds; left != 0 && simulation.now() < until;) {
      const double step = std::clamp(left, -kAdvanceStep, kAdvanceStep);
      const Polyline hits = scan_points(simulation, safe + kAdvanceStep, 180);
      if (distance_to_hits({step, 0}, hits) <
              std::min(safe, distance_to_hits({}, hits) + std::abs(step) / 4) ||
          !simulation.drive(0, step)) {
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

void add_motion_calls(Simulation& simulation) {
  simulation.handle(
      "turn", [&](const Message& request) { return turn_by(simulation, motion_amount(request, "angle")); });
  simulation.handle("advance", [&](const Message& request) {
    return advance_by(simulation, motion_amount(request, "distance"));
  });
  simulation.handle("sense", [&](const Message&) {
    Polyline hits = scan_points(simulation, simulation.profile().radius + kSenseRange, 360);
    for (Point& hit : hits) hit = simulation.believed_pose().to_parent(hit);
    return protocol::done().set("obstacles", hits);
  });
  simulation.handle("set_pose", [&](const Message& request) {
    simulation.believe(request.pose("pose"));
    return protocol::done();
  });
}

}  // namespace errand::simulator
