#!/bin/bash
# A robot teaches a route as it drives. With worn wheels and only odometry, it then misses its goal
# without the camera and reaches it with it, even from a start that it does not know.
# Needs libpq's environment, and errand and errand-robot on PATH. Leaves pictures in the current folder.
set -euo pipefail
sql() { psql -XqAt -v ON_ERROR_STOP=1 "$@"; }

# Sends the robot from the west end of the corridor to Ward 3, and says where it truly ends up.
drive() {
  sql >/dev/null <<<"UPDATE errand.robot_pose SET location = ST_Point(1.5, 7.5), yaw = 0;
                     SELECT errand.request_goto('Ward 3', location => ST_Point(21.6, 11.5))"
  errand-robot --name porter --sim --until-idle --patience 0 --sim-report truth.json "${@:2}" &>robot.log ||
    { cat robot.log >&2 && false; }
  sql -v how="$1" -v truth="$(<truth.json)" <<<"
    SELECT format('%-34s %5s m from the goal', :'how', ST_Distance(
      ST_Point((pose ->> 0)::float8, (pose ->> 1)::float8), ST_Point(21.6, 11.5))::numeric(4, 2))
    FROM json_extract_path(:'truth', 'true_pose') pose"
}

sql -f "$(dirname "$0")/../demo.sql"
worn=(--sim-odometry --sim-slip '1.06,0.95,0.02')
drive 'Teaching, well localised:' --teach 'to Ward 3'
drive 'Worn wheels:' "${worn[@]}"
drive 'Worn wheels and the camera:' "${worn[@]}" --camera
drive 'The same, from an unknown start:' "${worn[@]}" --lost --sim-start 9,7.2,2.5

errand export route 'to Ward 3' unrolled-route.png
sql -c "SELECT errand.draw('L1', max(id)) FROM errand.task" >last-drive.svg
