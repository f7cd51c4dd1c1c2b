// Whole plans for a robot, by name for users and by id for tasks.

#include "functions/plan/trip.h"

namespace errand::functions {
namespace {

enum class Answer { steps, reason };

void answer(pg::Call& call, Answer wanted, Trip& trip, bool possible) {
  if (wanted == Answer::steps && possible) trip.return_steps(call);
  if (wanted == Answer::reason && !possible) call.result(trip.why_not());
}

world::Robot avoiding(world::Robot robot, const pg::Field& avoid) {
  robot.avoided = {robot.floor.value_or(0), avoid.shapes()};
  return robot;
}

void fetch_by_name(pg::Call& call, Answer wanted) {
  if (call.any_null(2)) return;
  const world::Robot robot = robot_named(call[0].text());
  Trip trip(wanted == Answer::steps ? avoiding(robot, call[3]) : robot);
  const std::vector<StoredObject> objects = objects_named(call[1].text());
  answer(call, wanted, trip,
         trip.fetch(objects, call[2].null() ? std::nullopt : std::optional(place_named(call[2].text()))));
}

Trip trip_by_id(pg::Call& call) {
  return Trip(avoiding(robot_with_id(call[0].integer()), call[3]), !call[4].null() && call[4].boolean());
}

void fetch_by_id(pg::Call& call, Answer wanted) {
  if (call.any_null(2)) return;
  Trip trip = trip_by_id(call);
  answer(call, wanted, trip, trip.fetch(objects_with_ids(call[1].integers()), call[2].integer_or_none()));
}

void go_by_id(pg::Call& call, Answer wanted) {
  if (call.any_null(2)) return;
  Trip trip = trip_by_id(call);
  answer(call, wanted, trip, trip.go_to(call[1].integer(), call[2].point_or_none(), true));
}

}  // namespace

ERRAND_FUNCTION(errand_plan_fetch) {
  fetch_by_name(call, Answer::steps);
}
ERRAND_FUNCTION(errand_why_not) {
  fetch_by_name(call, Answer::reason);
}
ERRAND_FUNCTION(errand_plan_fetch_by_id) {
  fetch_by_id(call, Answer::steps);
}
ERRAND_FUNCTION(errand_why_not_by_id) {
  fetch_by_id(call, Answer::reason);
}
ERRAND_FUNCTION(errand_plan_goto_by_id) {
  go_by_id(call, Answer::steps);
}
ERRAND_FUNCTION(errand_why_not_goto_by_id) {
  go_by_id(call, Answer::reason);
}

ERRAND_FUNCTION(errand_journey) {
  if (call.any_null(2) || call[6].null()) return;
  const auto refuse = [&](const std::string& why, bool passing) {
    call.add_row({std::nullopt, std::nullopt, std::nullopt, why, passing});
  };
  if (call[4].null()) return refuse(Trip::kDeleted, false);
  world::Robot robot = robot_with_id(call[0].integer());
  robot.floor = call[2].integer_or_none();
  robot.location = call[3].point_or_none();
  const auto go = [&](Trip& trip) {
    return trip.go_to(call[4].integer(), call[5].point_or_none(), call[6].boolean());
  };
  Trip trip(robot, call[1].boolean());
  if (go(trip))
    return call.add_row({trip.cost(), trip.end().floor, point_wkb(trip.end().point), std::nullopt, false});
  Trip later(robot, call[1].boolean(), Devices::all_in_service);
  refuse(trip.why_not(), trip.lacks_devices() && go(later));
}

ERRAND_FUNCTION(errand_why_shut) {
  const world::Robot robot = robot_with_id(call[0].integer());
  const plan::Traveller traveller = plan::traveller_for(robot, bars_of(robot));
  for (const world::Place& place : lineage_of(call[1].integer())) {
    if (!traveller.may_enter(place.closed, std::array{place.id}))
      return call.result(place.name + (place.closed ? " is closed" : " is barred to " + robot.name));
  }
}

}  // namespace errand::functions
