#include "cli/serve/statements.h"

#include <fmt/core.h>

#include "cli/io/document.h"

namespace errand::cli {
namespace {

// What no robot can reach, and what the first robot of each kind cannot. A kind costs two plans to every
// room, so only the eight widest are asked.
constexpr const char* kOutOfReach = R"(
  SELECT u.place_id, kind.robot, u.reason, concat(u.place_id, ' ', kind.robot) AS key
  FROM (SELECT NULL UNION ALL (SELECT (array_agg(name ORDER BY id))[1] FROM errand.robot
                               GROUP BY radius, height, class, lane_graph ORDER BY radius DESC, 1 LIMIT 8)) kind (robot),
    errand.unreachable_places(kind.robot) u)";

// Less what was out of reach before, for that robot or for all.
constexpr const char* kNewlyOutOfReach = R"(
  SELECT DISTINCT ON (p.name, p.id) p.name, lost.robot, lost.reason, p.floor_id, ST_AsGeoJSON(p.footprint, 3)::json AS shape
  FROM ({}) lost JOIN errand.place_shapes p ON p.id = lost.place_id
  WHERE NOT ARRAY[lost.key, lost.place_id || ' '] && $1::text[] ORDER BY p.name, p.id, lost.robot NULLS FIRST)";

}  // namespace

const std::vector<Statement>& visitors_questions() {
  static const std::vector<Statement> kQuestions = {
      {"me", {}, R"(SELECT current_user AS role, pg_has_role('errand_operator', 'USAGE') AS operates,
  pg_has_role('errand_operator', 'USAGE') OR pg_has_role('errand_requester', 'USAGE') AS requests)"},
      {"stops", {}, R"(SELECT p.name, errand.place_path(p.id) AS path, errand.place_path(p.floor_id) AS floor
FROM errand.place_shapes p
WHERE p.floor_id IS NOT NULL AND NOT p.closed AND (p.kind IN ('room', 'corridor')
  OR p.kind = 'waypoint' AND NOT EXISTS (SELECT FROM errand.spot WHERE place_id = p.id))
ORDER BY floor, p.name)"},
      {"deliveries",
       {},
       R"(SELECT s.id, s.state, s.stage, s.robot, s.object, s.pickup, s.place, s.reason, s.eta,
  s.requester = current_user AS own
FROM errand.task t
JOIN errand.task_status s USING (id)
WHERE t.kind = 'delivery' AND (t.state IN ('queued', 'running') OR t.ended_at > now() - interval '1 hour')
  AND (t.requester = current_user
       OR t.details ->> 'recipient' IN (SELECT rolname FROM pg_roles WHERE pg_has_role(oid, 'MEMBER')))
ORDER BY t.ended_at DESC, t.id DESC
LIMIT 50)"},
      {"findings",
       {"robot?"},
       R"(SELECT c.problem, c.subject, c.detail, ST_AsGeoJSON(c.geom, 3)::json AS shape,
  (SELECT floor_id FROM errand.place_shapes WHERE id = CASE
     WHEN c.problem IN ('critical_door', 'absent_link') THEN (SELECT a_id FROM errand.link WHERE id = c.subject_id)
     WHEN c.problem = 'unreachable_object' THEN (SELECT place_id FROM errand.object WHERE id = c.subject_id)
     ELSE c.subject_id END) AS floor_id
FROM errand.check_building($1) c)"},
      {"things",
       {"floor", "point", "within"},
       R"(SELECT kind, id, name, path, closed, ST_AsGeoJSON(shape, 3)::json AS shape
FROM (SELECT coalesce(s.kind, p.kind), p.id, p.name, errand.place_path(p.id), p.closed, p.floor_id, p.footprint
      FROM errand.place_shapes p LEFT JOIN errand.spot s ON s.place_id = p.id WHERE p.kind IN ('furniture', 'waypoint')
  UNION ALL SELECT 'room', id, name, errand.place_path(id), closed, floor_id, footprint FROM errand.rooms
  UNION ALL SELECT 'door', id, coalesce(name, a || ' – ' || b), NULL, closed, floor_id, coalesce(span, location) FROM errand.doors
  UNION ALL SELECT 'zone', id, coalesce(speed_limit || ' m/s', speed_share * 100 || ' % speed', 'keep out'), NULL, NULL, floor_id, area
            FROM errand.zone
  UNION ALL SELECT 'robot', id, name, NULL, NULL, floor_id, location FROM errand.robot JOIN errand.robot_pose ON robot_id = id
  ) thing (kind, id, name, path, closed, floor_id, shape)
WHERE floor_id = errand.place_id($1, 'floor') AND ST_DWithin(shape, $2::geometry, $3::float8)
ORDER BY ST_Dimension(shape), ST_Distance(shape, $2::geometry), ST_Area(shape), id
LIMIT 8)"},
  };
  return kQuestions;
}

const std::vector<Statement>& actions() {
  static const std::vector<Statement> kActions = {
      {"request_delivery",
       {"pickup", "dropoff", "what", "recipient?", "key?"},
       "SELECT errand.request_delivery($1, $2, $3, recipient => $4, key => $5)"},
      // A second tap, or a page that is behind, must not confirm the next stage.
      {"confirm_task",
       {"task", "stage"},
       "SELECT errand.confirm_task(id) FROM errand.task WHERE id = $1 AND stage = $2"},
      {"cancel_task", {"task"}, "SELECT errand.cancel_task($1)"},
      {"set_paused", {"robot", "paused"}, "SELECT errand.set_paused($1, $2)"},
      {"set_alarm", {"reason?"}, "SELECT errand.set_alarm($1)"},

      {"rename_place", {"place", "name"}, "SELECT errand.rename_place($1, $2)"},
      {"merge_rooms", {"place", "other"}, "SELECT errand.merge_rooms($1, $2)"},
      {"split_room", {"place", "shape", "name"}, "SELECT errand.split_room($1, $2, $3)"},
      {"set_closed", {"place", "closed"}, "SELECT errand.set_closed($1, $2)"},
      {"set_link_closed", {"id", "closed"}, "SELECT errand.set_link_closed($1, $2)"},
      {"add_furniture",
       {"floor", "shape", "name", "height"},
       R"(SELECT errand.add_place($3, 'furniture', coalesce((
    SELECT errand.place_path(id) FROM errand.rooms WHERE floor_id = errand.place_id($1, 'floor')
    ORDER BY ST_Distance(footprint, ST_Centroid($2::geometry)), ST_Area(footprint) LIMIT 1), $1),
  $2, z_max => $4))"},
      {"move_place", {"place", "shape"}, "SELECT errand.move_place($1, $2)"},
      {"add_station", {"floor", "shape", "name"}, "SELECT errand.add_place($3, 'waypoint', $1, $2)"},
      {"add_charger",
       {"floor", "shape", "name", "heading?"},
       "SELECT errand.add_charger($3, $1, $2, radians($4))"},
      {"add_parking",
       {"floor", "shape", "name", "heading?"},
       "SELECT errand.add_parking($3, $1, $2, radians($4))"},
      {"remove_place",
       {"place"},
       "DELETE FROM errand.place WHERE id = errand.place_id($1) AND kind IN ('furniture', 'waypoint')"},
      {"add_zone",
       {"floor", "shape", "kind", "speed?"},
       R"(INSERT INTO errand.zone (floor_id, kind, area, speed_limit)
VALUES (errand.place_id($1, 'floor'), $3, ST_MakeValid($2::geometry), $4))"},
      {"remove_zone", {"id"}, "DELETE FROM errand.zone WHERE id = $1"},
      {"add_robot",
       {"floor", "shape", "name", "radius", "height"},
       "SELECT errand.add_robot($3, $1, $2, $4, $5)"},
      {"move_robot", {"robot", "floor", "shape"}, "SELECT errand.report_pose($1, $2, $3)"},
      {"remove_robot", {"robot"}, "DELETE FROM errand.robot WHERE name = $1"},
  };
  return kActions;
}

std::string act(PageDatabase& db, const Statement& action, const WebRequest& request) {
  const connection::Parameters values = action.values(request);
  const auto carry_out = [&](connection::Connection& open) {
    if (open.query(action.sql, values).affected() == 0) {
      throw Refusal(Status::conflict, "Nothing was done, because that has changed or gone in the meantime.");
    }
  };
  std::string effects;
  if (const std::optional<std::string> floor = request.optional("preview")) {
    db.transact(PageDatabase::Access::rehearse, [&](connection::Connection& open) {
      const std::string before =
          open.query(fmt::format("SELECT ARRAY(SELECT key FROM ({}) lost)", kOutOfReach)).value().text();
      carry_out(open);
      effects = fmt::format(R"(, "cut_off": {}, "svg": {})",
                            json_rows(open, fmt::format(kNewlyOutOfReach, kOutOfReach), {before}),
                            open.query("SELECT to_json(errand.draw($1))", {*floor}).value().text());
    });
  } else {
    db.transact(PageDatabase::Access::write, carry_out);
  }
  return fmt::format(R"({{"sql": {}{}}})", json_string(action.typed(values)), effects);
}

}  // namespace errand::cli
