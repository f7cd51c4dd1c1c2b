#!/bin/bash
# Two simulated sonar robots whose wheels slip in different ways map one floor.
# Needs libpq's environment, and errand and errand-robot on PATH.
# Usage: run.sh [FOLDER for two pictures]
set -euo pipefail
pictures=${1:-.}

if [ -z "$(psql -XAtc "SELECT 1 FROM errand.robot WHERE name = 'scout'")" ]; then
  psql -Xq -v ON_ERROR_STOP=1 -f "$(dirname "$0")/building.sql"
  errand-robot --name scout --map 80 --sim --sim-floor 'Annex as built' --sim-odometry --sim-slip 1.06,0.95,0.02
  errand-robot --name rover --map 80 --sim --sim-floor 'Annex as built' --sim-odometry --sim-slip 0.95,1.07,-0.015
fi

errand map build --floor Annex --reference scout \
  --before "$pictures/annex-before.png" --after "$pictures/annex-after.png"

echo "The simulator gave scout 1.06, 0.95 and 0.02, and rover 0.95, 1.07 and -0.015. The scans say:"
psql -X -c "SELECT robot, own_alpha::numeric(4, 3), own_beta::numeric(4, 3), curvature::numeric(4, 3)
            FROM errand.robot_calibration WHERE floor = 'Annex'"
echo "The map by odometry alone is $pictures/annex-before.png, and the shared map is $pictures/annex-after.png."
