#include <algorithm>

#include "drivers/simulator/calls.h"
#include "lib/base/wkb.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kLiftComesIn = 5;
constexpr double kRideSeconds = 5;
// Where a map shows no car, its landing lies on a wall and the robot boards from in front of it.
constexpr double kBoardsWithin = 1.1;

Message after(Simulation& simulation, double duration, const std::function<void()>& then) {
  return simulation.begin([&simulation, then, left = duration](double seconds) mutable {
    simulation.pass_time(std::clamp(left, 0.0, seconds));
    left -= seconds;
    if (left > 0) return protocol::working();
    then();
    return protocol::done();
  });
}

bool stands_in_lift(Simulation& simulation, int64_t lift_id) {
  bool inside = false;
  for (const connection::Row landing : simulation.db().query(R"(
           SELECT coalesce(l.location, p.footprint)::bytea FROM errand.link l
           JOIN errand.place p ON p.id = CASE $1::bigint WHEN l.a_id THEN l.b_id ELSE l.a_id END
           WHERE $1 IN (l.a_id, l.b_id) AND errand._floor_of(p.id) = $2)",
                                                             {lift_id, simulation.floor_id()})) {
    inside |= landing[0].is_null() ||
              distance(shape_from_wkb(landing[0].bytes()), simulation.true_pose().position()) <=
                  kBoardsWithin + simulation.profile().radius;
  }
  return inside;
}

}  // namespace

void add_lift_calls(Simulation& simulation) {
  const auto called = std::make_shared<int64_t>(0);
  simulation.handle("call_lift", [&simulation, called](const Message& request) {
    return after(simulation, kLiftComesIn, [called, lift = request.integer("lift_id")] { *called = lift; });
  });
  simulation.handle("ride", [&simulation, called](const Message& request) {
    if (*called != request.integer("lift_id")) return protocol::failed("the lift has not been called");
    if (!stands_in_lift(simulation, *called)) return protocol::failed("the robot is not in the lift");
    return after(simulation, kRideSeconds, [&simulation, request] {
      const Point arrival = request.point("location");
      simulation.place(request.integer("floor_id"), {arrival.x, arrival.y, simulation.true_pose().yaw});
    });
  });
  simulation.handle("release_lift", [called](const Message&) {
    *called = 0;
    return protocol::done();
  });
}

}  // namespace errand::simulator
