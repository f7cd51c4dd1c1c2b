#include "cli/view/questions.h"

namespace errand::cli {

// A cast to point needs no PostGIS on the search path, as ST_X would.
const std::vector<Question>& questions() {
  static const std::vector<Question> kQuestions = {
      {"picture", {"floor", "task"}, "SELECT errand.draw($1, task => $2) AS svg"},
      {"floors", {}, R"(SELECT id, name, errand.place_path(id) AS path
FROM errand.place
WHERE kind = 'floor'
ORDER BY parent_id, z_min, name)"},
      {"robots",
       {},
       R"(SELECT s.robot, s.state, s.task, s.carrying, s.waits_for, s.fault, s.floor, p.floor_id,
  (s.location::point)[0] AS x, (s.location::point)[1] AS y, s.yaw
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
  (o.location::point)[0] AS x, (o.location::point)[1] AS y
FROM errand.object_locations o
WHERE strpos(lower(o.name), lower($1)) > 0 OR strpos(lower(o.tag), lower($1)) > 0
ORDER BY o.name, o.id
LIMIT 50)"},
  };
  return kQuestions;
}

}  // namespace errand::cli
