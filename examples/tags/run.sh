#!/bin/bash
# A robot with only a tag reader is sent for a notebook that has fallen off a shelf.
# Needs libpq's environment for a database with the extension, and errand-robot on PATH.
set -euo pipefail
sql() { psql -Xq -v ON_ERROR_STOP=1 "$@"; }

if [ -z "$(sql -Atc "SELECT 1 FROM errand.robot WHERE name = 'walker'")" ]; then
  sql --single-transaction -f "$(dirname "$0")/lab.sql"
fi
sql -c "SELECT FROM errand.report_sighting('E2-0001', 'Lab desk', ST_Point(2.1, 2.4))" >/dev/null

echo "The turns of the way round the desk:"
sql <<'SQL'
SELECT seq, tag, round(degrees(turn)) AS turn, round(agg_cost::numeric, 2) AS agg_cost, tests
FROM errand.plan_tag_route('walker', errand.tag_at('Tag floor', ST_Point(0.75, 2)),
                           errand.tag_at('Tag floor', ST_Point(4, 2)), heading => 0)
WHERE turn <> 0 OR advance = 0;
SQL

echo "Where the history says to look for the notebook:"
sql <<'SQL'
SELECT seq, place, ST_AsText(geom, 1) AS geom, round(chance::numeric, 2) AS chance
FROM errand.plan_search('walker', '{Notebook}') LIMIT 6;
SQL

echo "It really lies on the floor by the shelf. The fetch turns into a search:"
task=$(sql -Atc "SELECT errand.request_fetch('Notebook', 'Lab tray', robot => 'walker')")
errand-robot --name walker --sim --sim-object Notebook=3.7,3.5 --until-idle 2>&1 | { grep -v ': trip: ' || true; }
sql -c "SELECT id, state, robot, object, place, reason FROM errand.task_status WHERE id = $task"
sql -Atc "SELECT errand.draw('Tag floor', $task)" >search.svg
[ "$(sql -Atc "SELECT state FROM errand.task_status WHERE id = $task")" = "done" ]
