#include <set>

#include "drivers/simulator/calls.h"

namespace errand::simulator {
namespace {

constexpr double kOpeningSeconds = 0.5;

}  // namespace

void add_door_calls(Simulation& simulation) {
  const auto open = std::make_shared<std::set<int64_t>>();
  const auto shut_the_rest = [&simulation, open] {
    std::vector<Polyline> shut;
    for (const Door& door : simulation.doors()) {
      // No door closes on a robot.
      if (!open->contains(door.id) &&
          distance(door.span, simulation.true_pose().position()) > simulation.profile().radius + 0.05) {
        shut.push_back(door.span.parts.front());
      }
    }
    simulation.set_shut_doors(std::move(shut));
  };

  simulation.handle("open_door", [=, &simulation](const protocol::Message& request) {
    open->insert(request.integer("door_id"));
    shut_the_rest();
    return simulation.after(kOpeningSeconds, protocol::done);
  });
  simulation.handle("release_door", [=](const protocol::Message& request) {
    open->erase(request.integer("door_id"));
    shut_the_rest();
    return protocol::done();
  });
  simulation.handle("follow", [=, &simulation, follow = simulation.handle("follow", nullptr)](
                                  const protocol::Message& request) {
    simulation.refresh_scene();
    shut_the_rest();
    return follow(request);
  });
}

}  // namespace errand::simulator
