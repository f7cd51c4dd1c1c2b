#!/bin/bash
# A robot with no map fetches twice by a sketch that is partial and wrong, and learns from the first time.
# Needs libpq's environment, and errand and errand-robot on PATH.
# Usage: run.sh [FOLDER for two pictures]
set -euo pipefail
here=$(dirname "$0")
pictures=${1:-.}
sql() { psql -Xq -v ON_ERROR_STOP=1 "$@"; }

errand import sketch "$here/drawn.txt" --name drawn
errand import sketch "$here/built.txt" --name built
sql -o /dev/null -f "$here/errand.sql"

echo "The way by the sketch:"
sql -c "SELECT * FROM errand.plan_sketch_route('drawn', 'Desk', 'Store')"

for object in Sling Splint; do
  task=$(sql -Atc "SELECT errand.request_fetch('$object', deliver_to => 'Front desk', robot => 'runner')")
  errand-robot --name runner --sim --sim-sketch built --until-idle 2>&1 | grep -v ': landmark: '
  sql -c "SELECT string_agg(detail, ' ') AS \"landmarks passed for the $object\"
          FROM errand.task_history WHERE task = $task AND event = 'landmark'"
done

echo "Where the building differs from the sketch:"
sql -c "SELECT landmark, heading, drawn, coalesce(leads_to, way) AS found FROM errand.sketch_findings
        WHERE sketch = 'drawn' AND drawn IS DISTINCT FROM leads_to AND (way <> 'open' OR leads_to IS NOT NULL)
        ORDER BY 1, 2"
sql -Atc "SELECT errand.draw_sketch('drawn', 'Desk', 'Store')" >"$pictures/sketch-drawn.svg"
sql -Atc "SELECT errand.draw_sketch('built', 'Desk', 'Store')" >"$pictures/sketch-built.svg"
