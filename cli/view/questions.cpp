#include "cli/view/questions.h"

namespace errand::cli {

const std::vector<Statement>& questions() {
  static const std::vector<Statement> kQuestions = {
      {"picture", {"floor", "task?"}, "SELECT errand.draw($1, task => $2) AS svg"},
      {"floors", {}, R"(SELECT id, name, errand.place_path(id) AS path
FROM errand.place
WHERE kind = 'floor'
ORDER BY parent_id, z_min, name)"},
      {"robots",
       {},
       R"(SELECT s.robot, s.state, s.task, s.carrying, s.waits_for, s.fault, s.floor, p.floor_id,
  ST_X(s.location) AS x, ST_Y(s.location) AS y, s.yaw, s.battery, s.spot, s.unavailable, r.paused
FROM errand.robot_status s
JOIN errand.robot r ON r.name = s.robot
LEFT JOIN errand.robot_pose p ON p.robot_id = r.id
ORDER BY s.robot)"},
      {"tasks",
       {},
       R"(SELECT s.*, ARRAY(SELECT DISTINCT floor_id FROM errand.task_path WHERE task_id = s.id) AS floor_ids
FROM errand.task_status s
WHERE id IN ((SELECT id FROM errand.task WHERE state = 'running')
  UNION (SELECT id FROM errand.task WHERE state = 'queued' ORDER BY priority DESC, id LIMIT 50)
  UNION (SELECT id FROM errand.task WHERE state NOT IN ('queued', 'running') ORDER BY id DESC LIMIT 50))
ORDER BY state <> 'running', state <> 'queued', ended_at DESC, priority DESC, id)"},
      {"objects", {"text"}, R"(SELECT o.id, o.name, o.tag, o.missing, errand.place_path(o.place_id) AS place,
  (SELECT name FROM errand.robot WHERE id = o.robot_id) AS robot, o.floor_id,
  ST_X(o.location) AS x, ST_Y(o.location) AS y
FROM errand.object_locations o
WHERE strpos(lower(o.name), lower($1)) > 0 OR strpos(lower(o.tag), lower($1)) > 0
ORDER BY o.name, o.id
LIMIT 50)"},
      {"alarms", {}, "SELECT reason, raised_by FROM errand.alarm"},
      {"devices", {}, R"(SELECT s.device, s.kind, s.state, s.floor, s.reason, s.robots, ARRAY(
    SELECT json_build_object('floor_id', p.floor_id, 'x', ST_X(spot), 'y', ST_Y(spot))
    FROM errand.link l
    JOIN errand.place_shapes p ON p.id = CASE l.a_id WHEN d.lift_id THEN l.b_id ELSE l.a_id END,
      coalesce(l.location, ST_Centroid(l.span),
               (SELECT ST_Centroid(footprint) FROM errand.place WHERE id = d.lift_id)) AS spot
    WHERE l.id = d.link_id OR d.lift_id IN (l.a_id, l.b_id)
    ORDER BY l.id) AS sites
FROM errand.device_status s
JOIN errand.device d ON d.name = s.device
ORDER BY s.device)"},
      {"spots",
       {},
       R"(SELECT s.kind, s.fault, p.floor_id, ST_X(ST_Centroid(p.footprint)) AS x, ST_Y(ST_Centroid(p.footprint)) AS y
FROM errand.spot s
JOIN errand.place_shapes p ON p.id = s.place_id
ORDER BY p.id)"},
      // waiting_spots knows a floor only by its name, which two buildings may share.
      {"waits",
       {},
       R"(SELECT floor_id, x + 0.5 AS x, y + 0.5 AS y, waits, round(extract(epoch FROM waited)) AS seconds,
  errand.place_at(errand.place_path(floor_id), ST_Point(x + 0.5, y + 0.5)) AS room
FROM (SELECT * FROM errand.traffic_wait ORDER BY waited DESC, floor_id, x, y LIMIT 50) longest)"},
  };
  return kQuestions;
}

}  // namespace errand::cli
