#include "robot_client/api/sessions.h"

#include <fmt/core.h>

namespace errand::api {
namespace {

using connection::Parameter;
using connection::Parameters;

Parameters arguments_of(const Caller& me, const Beat& beat) {
  const Parameter null(std::nullopt);
  const std::optional<Whereabouts>& at = beat.whereabouts;
  return {beat.has_task ? me.task : null,
          beat.has_task ? me.token : null,
          at ? at->floor_id : null,
          at ? point_parameter(at->pose.position()) : null,
          at ? at->pose.yaw : null,
          line_parameter(beat.driven),
          line_parameter(beat.held),
          me.precedence.value_or(beat.has_task ? me.task : INT64_MAX),
          beat.battery,
          beat.unavailable};
}

Pulse pulse_in(const connection::Row& row) {
  return {row["lost"].optional_text(), row["world_revision"].text(),
          row["object_revision"].optional_text().value_or(""), row["in_the_way"].boolean()};
}

}  // namespace

Profile read_profile(Database& db, const std::string& name) {
  // No session has the number 0, so this only checks the name and the login.
  db.query("SELECT errand.release_way($1, 0)", {name});
  const connection::Row row = db.query(R"(
      SELECT r.id, r.radius, r.height, r.reach, r.read_range, p.floor_id, s.floor, p.location::bytea, p.yaw, s.mode
      FROM errand.robot r JOIN errand.robot_status s ON s.robot = r.name LEFT JOIN errand.robot_pose p ON p.robot_id = r.id
      WHERE r.name = $1)",
                                       {name})[0];
  Profile profile{
      row["id"].integer(),      name, row["radius"].real(), row["height"].real(), row["reach"].real(),
      row["read_range"].real(), {},   row["mode"].text()};
  if (const std::optional<Point> at = point_in(row["location"]))
    profile.start = {row["floor_id"].integer(), row["floor"].text(), {at->x, at->y, row["yaw"].real()}};
  return profile;
}

void open_session(Caller& me, double lease_seconds, const std::string& mode,
                  const std::vector<std::string>& kinds) {
  me.db.listen("errand_tasks");
  me.db.listen(fmt::format("errand_robot_{}", me.robot_id));
  me.session =
      me.db.query("SELECT errand.open_session($1, $2, $3, $4)", {me.robot, lease_seconds, mode, kinds})
          .value()
          .integer();
}

void close_session(Caller& me, const std::optional<std::string>& fault) {
  if (me.session == 0 && fault) {
    me.db.primary().query(R"(
        SELECT errand.close_session(robot, errand.open_session(robot), $2) FROM errand.robot_status
        WHERE robot = $1 AND state IN ('offline', 'silent', 'faulty'))",
                          {me.robot, fault});
  }
  me.db.primary().query("SELECT errand.close_session($1, $2, $3)", {me.robot, me.session, fault});
}

void heartbeat(Caller& me, Beat& beat) {
  beat.pulse = pulse_in(me.in_session("heartbeat", arguments_of(me, beat))[0]);
}

connection::Result after_heartbeat(Caller& me, Beat* beat, const std::string& function,
                                   const Parameters& arguments, const std::string& columns) {
  if (beat == nullptr) return me.in_session(function, arguments, columns);
  Parameters values{me.robot, me.session};
  const std::string of_beat = add_arguments(values, arguments_of(me, *beat));
  const std::string of_call = add_arguments(values, arguments);
  connection::Result rows = me.fenced(
      fmt::format("SELECT beat.*, {} FROM errand.heartbeat($1, $2{}) beat "
                  "LEFT JOIN errand.{}(CASE WHEN beat.lost IS NULL THEN $1 END, $2{}) result ON true",
                  columns, of_beat, function, of_call),
      values);
  beat->pulse = pulse_in(rows[0]);
  return rows;
}

std::optional<Spot> claim_spot(Caller& me, const std::optional<std::string>& fault) {
  const connection::Result found =
      me.in_session("claim_spot", {fault}, "kind, place_id, name, location::bytea, yaw");
  if (found.empty()) return std::nullopt;
  const connection::Row row = found[0];
  return Spot{row["kind"].text(), row["place_id"].optional_integer().value_or(0), row["name"].text(),
              point_in(row["location"]).value_or(Point()), row["yaw"].optional_real()};
}

bool work_may_come(Caller& me, double idle_seconds) {
  return me.db.query("SELECT errand.work_may_come($1, $2)", {me.robot, idle_seconds}).value().boolean();
}

}  // namespace errand::api
