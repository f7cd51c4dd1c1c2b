#include "robot_client/api/traffic.h"

namespace errand::api {
namespace {

std::vector<Id> ids_in(const connection::Result& rows) {
  std::vector<Id> ids;
  for (const connection::Row row : rows) ids.push_back(row[0].integer());
  return ids;
}

}  // namespace

std::vector<Id> book_way(Caller& me, const Booking& booking) {
  return ids_in(me.in_session("book_way",
                              {line_parameter(booking.path), booking.stay, booking.speed,
                               points_parameter(booking.obstacles), booking.clear, booking.beyond},
                              "unnest(result)"));
}

bool follow_way(Caller& me, Beat* beat, Way& way, double delay) {
  const connection::Row row =
      after_heartbeat(me, beat, "follow_way", {way.passed, way.edition, delay},
                      "edition, path::bytea, passed, released, goal, waits_for[1]")[0];
  if (row["edition"].is_null()) return false;
  way.edition = row["edition"].integer();
  if (!row["path"].is_null()) way.points = line_in(row["path"]);
  // A line cannot have a single point, so that one comes twice.
  if (way.points.size() == 2 && way.points[0] == way.points[1]) way.points.pop_back();
  way.passed = row["passed"].integer();
  way.released = row["released"].integer() - 1;
  way.goal = row["goal"].optional_integer();
  way.waits_for = row["waits_for"].optional_integer();
  return true;
}

Id reserve_lift(Caller& me, Id lift) {
  return me.in_session("reserve_lift", {lift}).value().integer();
}

std::vector<Id> reserve_way(Caller& me, Id floor_id, const Polyline& leg, int64_t precedence,
                            std::optional<Id> lift) {
  std::vector<Id> blockers = ids_in(
      me.in_session("reserve_way", {floor_id, line_parameter(leg), precedence, line_parameter(leg), lift},
                    "unnest(result)"));
  me.precedence = blockers.empty() ? std::nullopt : std::optional(precedence);
  return blockers;
}

void release_way(Caller& me, bool keep_lift) {
  me.precedence.reset();
  me.in_session("release_way", {keep_lift});
}

bool use_device(Caller& me, Id device, std::optional<Id> floor_id) {
  return me.in_session("use_device", {device, floor_id}).value().boolean();
}

std::vector<OtherRobot> other_robots(Caller& me, Id floor_id) {
  std::vector<OtherRobot> others;
  for (const connection::Row row : me.db.query(R"(
      SELECT r.radius, w.held::bytea
      FROM errand.reservation w JOIN errand.robot r ON r.id = w.robot_id JOIN errand.robot_status s ON s.robot = r.name
      WHERE w.floor_id = $1 AND r.id <> $2 AND s.state NOT IN ('offline', 'silent', 'faulty'))",
                                               {floor_id, me.robot_id})) {
    others.push_back({row["radius"].real(), shape_in(row["held"])});
  }
  return others;
}

int64_t others_at_lift(Caller& me, Id lift) {
  return me.db
      .query(
          "SELECT count(*) FROM errand.robot_session WHERE $1 IN (lift_id, awaited_lift_id) AND robot_id <> "
          "$2 "
          "AND seen_at + lease > now()",
          {lift, me.robot_id})
      .value()
      .integer();
}

std::string names_of_robots(Database& db, const std::vector<Id>& ids) {
  return db
      .query(
          "SELECT coalesce(string_agg(name, ', ' ORDER BY name), 'another robot') FROM errand.robot WHERE id "
          "= ANY ($1)",
          {ids})
      .value()
      .text();
}

}  // namespace errand::api
