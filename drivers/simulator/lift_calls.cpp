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

// The lifts from whose landing on that floor a robot there would board, as rows of (id, is_per_floor).
// A place on another floor that a link leads to, as a ramp does, counts as one.
std::vector<connection::Row> lifts_at(Simulation& simulation, int64_t floor_id, Point position) {
  std::vector<connection::Row> lifts;
  for (const connection::Row landing : simulation.db().query(R"(
           SELECT lift.id, lift.kind = 'lift' AND lift.floor_id IS NOT NULL AS is_per_floor,
                  coalesce(l.location, p.footprint)::bytea AS shape
           FROM errand.place_shapes lift JOIN errand.link l ON lift.id IN (l.a_id, l.b_id)
           JOIN errand.place_shapes p ON p.id = CASE lift.id WHEN l.a_id THEN l.b_id ELSE l.a_id END
           WHERE p.floor_id = $1 AND (lift.kind = 'lift' OR lift.floor_id <> $1))",
                                                             {floor_id})) {
    if (landing["shape"].is_null() || distance(shape_from_wkb(landing["shape"].bytes()), position) <=
                                          kBoardsWithin + simulation.profile().radius) {
      lifts.push_back(landing);
    }
  }
  return lifts;
}

std::vector<connection::Row> lifts_boarded(Simulation& simulation) {
  return lifts_at(simulation, simulation.floor_id(), simulation.true_pose().position());
}

// A lift with a controller of its own can have taken the robot there only from one of its own landings.
std::optional<int64_t> lift_that_leads_to(Simulation& simulation, const Whereabouts& arrival) {
  const std::vector<connection::Row> there = lifts_at(simulation, arrival.floor_id, arrival.pose.position());
  for (const connection::Row& boarded : lifts_boarded(simulation)) {
    for (const connection::Row& left : there) {
      if (boarded["id"].integer() == left["id"].integer() ||
          (boarded["is_per_floor"].boolean() && left["is_per_floor"].boolean())) {
        return boarded["id"].integer();
      }
    }
  }
  return std::nullopt;
}

}  // namespace

void add_lift_calls(Simulation& simulation) {
  const auto called = std::make_shared<int64_t>(0);
  simulation.handle("call_lift", [&simulation, called](const Message& request) {
    return simulation.after(kLiftComesIn, [called, lift = request.integer("lift_id")] {
      *called = lift;
      return protocol::done();
    });
  });
  simulation.handle("ride", [&simulation, called](const Message& request) {
    const int64_t lift = request.integer("lift_id");
    if (*called != lift) return protocol::failed("the lift has not been called");
    if (std::ranges::none_of(lifts_boarded(simulation),
                             [&](const connection::Row& row) { return row["id"].integer() == lift; })) {
      return protocol::failed("the robot is not in the lift");
    }
    const Point car = request.point("location");
    const Whereabouts arrival{request.integer("floor_id"), {car.x, car.y, simulation.true_pose().yaw}};
    return simulation.after(kRideSeconds, [&simulation, lift, arrival] {
      simulation.ride(lift, arrival);
      return protocol::done();
    });
  });
  simulation.handle("release_lift", [called](const Message&) {
    *called = 0;
    return protocol::done();
  });
}

void add_set_pose_call(Simulation& simulation) {
  simulation.handle("set_pose", [&simulation](const Message& request) {
    const Pose pose = request.pose("pose");
    if (request.has("floor_id")) {
      const Whereabouts claimed{request.integer("floor_id"), {pose.x, pose.y, simulation.true_pose().yaw}};
      const bool is_elsewhere =
          claimed.floor_id != simulation.floor_id() && claimed.floor_id != simulation.floor_of_walls();
      if (const std::optional<int64_t> lift =
              is_elsewhere ? lift_that_leads_to(simulation, claimed) : std::nullopt)
        simulation.ride(*lift, claimed);
      simulation.believe_floor(claimed.floor_id);
    }
    simulation.believe(pose);
    return protocol::done();
  });
}

}  // namespace errand::simulator
