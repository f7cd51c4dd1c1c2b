// Whole plans for a robot, by name for users and by id for tasks.

#include "functions/plan/trip.h"

namespace errand::functions {
namespace {

enum class Answer { steps, reason };

void answer(pg::Call& call, Answer wanted, Trip& trip, bool possible) {
  if (wanted == Answer::steps && possible) trip.return_steps(call);
  if (wanted == Answer::reason && !possible) call.result(trip.why_not());
}

void fetch_by_name(pg::Call& call, Answer wanted) {
  if (call.any_null(2)) return;
  Trip trip(robot_named(call[0].text()));
  const std::vector<StoredObject> objects = objects_named(call[1].text());
  answer(call, wanted, trip,
         trip.fetch(objects, call[2].null() ? std::nullopt : std::optional(place_named(call[2].text()))));
}

void fetch_by_id(pg::Call& call, Answer wanted) {
  if (call.any_null(2)) return;
  Trip trip(robot_with_id(call[0].integer()));
  answer(call, wanted, trip, trip.fetch(objects_with_ids(call[1].integers()), call[2].integer_or_none()));
}

void go_by_id(pg::Call& call, Answer wanted) {
  if (call.any_null(2)) return;
  Trip trip(robot_with_id(call[0].integer()));
  answer(call, wanted, trip, trip.go_to(call[1].integer(), call[2].point_or_none()));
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

}  // namespace errand::functions
