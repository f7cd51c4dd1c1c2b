#include "robot_client/navigation/trip.h"

#include "lib/base/wkb.h"

namespace errand::navigation {
namespace {

connection::Parameter location_of(const Trip& trip) {
  return trip.location ? connection::Parameter(point_wkb(*trip.location).bytes) : std::nullopt;
}

connection::Result plan_rows(client::Robot& robot, const Trip& trip, const Polyline& obstacles) {
  const std::string select = "SELECT action, floor_id, floor, place_id, place, geom::bytea FROM ";
  if (obstacles.empty()) {
    return robot.db().plan(select + "errand._plan_trip($1, $2, $3, $4)",
                           {robot.profile().id, trip.object_id, trip.place_id, location_of(trip)});
  }
  return robot.db().query(select + "errand._plan_trip_avoiding($1, $2, $3, $4, $5, $6)",
                          {robot.profile().name, trip.object_id, trip.place_id, location_of(trip),
                           robot.whereabouts().value().floor_id, line_wkb(obstacles).bytes});
}

}  // namespace

std::vector<Step> plan_trip(client::Robot& robot, const Trip& trip, const Polyline& obstacles) {
  std::vector<Step> steps;
  for (const connection::Row row : plan_rows(robot, trip, obstacles)) {
    Step step{row["action"].text(),
              row["floor_id"].optional_integer().value_or(0),
              row["floor"].optional_text().value_or(""),
              row["place_id"].optional_integer().value_or(0),
              row["place"].optional_text().value_or(""),
              {}};
    if (!row["geom"].is_null()) {
      for (const Polyline& part : shape_from_wkb(row["geom"].bytes()).parts)
        step.path.insert(step.path.end(), part.begin(), part.end());
    }
    if (step.action == "move" && !steps.empty() && steps.back().action == "move" &&
        steps.back().floor_id == step.floor_id) {
      steps.back().path.insert(steps.back().path.end(), step.path.begin(), step.path.end());
      continue;
    }
    steps.push_back(std::move(step));
    if (steps.back().action == "pick") break;
  }
  return steps;
}

std::string why_no_way(client::Robot& robot, const Trip& trip) {
  const int64_t id = robot.profile().id;
  const connection::Result why = trip.object_id
                                     ? robot.db().plan("SELECT errand._why_not($1, ARRAY[$2::bigint], $3)",
                                                       {id, trip.object_id, trip.place_id})
                                     : robot.db().plan("SELECT errand._why_not_goto($1, $2, $3)",
                                                       {id, trip.place_id, location_of(trip)});
  return why.value().optional_text().value_or("");
}

}  // namespace errand::navigation
