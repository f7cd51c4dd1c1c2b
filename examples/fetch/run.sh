#!/bin/bash
# Plans a fetch in the demo building, has the simulated robot carry it out, and draws both floors.
# Needs an empty database with the extension. Writes to the current folder.
set -euo pipefail
sql() { psql -Xq -v ON_ERROR_STOP=1 "$@"; }
show() {
  printf '\n=> %s;\n' "$1"
  sql -c "$1"
}

echo "Loading Linden House, a care home with two floors."
sql -f "$(dirname "$0")/../demo.sql"

show "SELECT * FROM errand.locate('Book01')"
show "SELECT seq, action, floor, place, round(agg_cost::numeric, 1) AS metres
   FROM errand.plan_fetch('porter', 'Book01', deliver_to => 'Ward 3')"
show "SELECT errand.request_fetch('Book01', deliver_to => 'Ward 3')"

echo '$ errand-robot --name porter --sim --until-idle'
errand-robot --name porter --sim --until-idle 2>&1

show "SELECT id, state, robot, object, errand.room_of(object) AS now_in FROM errand.task_status"
sql -At -c "SELECT errand.draw('L1', task => 1)" >L1.svg
sql -At -c "SELECT errand.draw('L2')" >L2.svg
[ "$(sql -At -c 'SELECT state FROM errand.task_status')" = "done" ]
