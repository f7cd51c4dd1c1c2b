#include "robot_client/api/plans.h"

namespace errand::api {

std::vector<Step> plan_trip(Caller& me, const Trip& trip, const Polyline& obstacles) {
  std::vector<Step> steps;
  for (const connection::Row row : me.db.plan(R"(
      SELECT action, floor_id, floor, place_id, place, geom::bytea, target::bytea
      FROM errand.plan_trip($1, $2, $3, $4, $5) ORDER BY seq)",
                                              {me.robot, trip.place_id, point_parameter(trip.location),
                                               trip.object_id, points_parameter(obstacles)})) {
    Step step{row["action"].text(),
              row["floor_id"].optional_integer().value_or(0),
              row["floor"].optional_text().value_or(""),
              row["place_id"].optional_integer().value_or(0),
              row["place"].optional_text().value_or(""),
              line_in(row["geom"]),
              point_in(row["target"])};
    if (step.action == "move" && !steps.empty() && steps.back().action == "move" &&
        steps.back().floor_id == step.floor_id) {
      steps.back().path.insert(steps.back().path.end(), step.path.begin(), step.path.end());
    } else {
      steps.push_back(std::move(step));
    }
  }
  return steps;
}

std::optional<std::string> why_not_trip(Caller& me, const Trip& trip) {
  return me.db
      .plan("SELECT errand.why_not_trip($1, $2, $3, $4)",
            {me.robot, trip.place_id, point_parameter(trip.location), trip.object_id})
      .value()
      .optional_text();
}

}  // namespace errand::api
