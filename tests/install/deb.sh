#!/bin/bash
# Installs the packages, the robot's first and alone, has a fetch done, and removes them again.
set -euo pipefail
# shellcheck source=tests/install/site.sh
source "$(dirname "$0")/site.sh"

installed() { dpkg-query -W -f '${Package}\n' | sort; }

# What systemd would start for errand-robot@porter, as the unit's user and with the unit's settings.
run_unit() {
  local unit
  unit=$(sed 's/%I/porter/g' /lib/systemd/system/errand-robot@.service)
  setting() { sed -n "s/^$1=//p" <<<"$unit"; }
  sudo -u "$(setting User)" env -i sh -ac "$(<"$(setting EnvironmentFile)")
    exec timeout 300 $(setting ExecStart)"
}

apt-get update
before=$(installed)
sudo apt-get install ./build/deb/errand-robot_*.deb >/dev/null
added=$(comm -13 <(echo "$before") <(installed))
echo "The robot's package brought in: ${added//$'\n'/ }"
expect "the count of heavy packages on a robot" "$(grep -cE 'postgresql|opencv|magick|icu|python' <<<"$added")" 0
errand-robot --help >/dev/null

sudo apt-get install ./build/deb/*.deb >/dev/null
make_site /usr/share/doc/errand/examples
sudo -u postgres psql -c "CREATE ROLE porter LOGIN PASSWORD 'change me' IN ROLE errand_robot"
install -m 600 /dev/stdin /etc/errand/porter.env <<SETTINGS
PGHOST=localhost
PGPORT=$PGPORT
PGDATABASE=site
PGUSER=porter
PGPASSWORD="change me"
OPTIONS="--sim --until-idle"
SETTINGS
fetch_with run_unit

apt-get install systemd >/dev/null
expect "systemd's complaint" "$(systemd-analyze verify errand-robot@porter.service 2>&1)" ""

rm /etc/errand/porter.env
apt-get purge errand errand-robot errand-ros2 'postgresql-*-errand' >/dev/null
expect "what is left in /usr and /etc" "$(find /usr /etc -name '*errand*')" ""
