#!/bin/bash
# Replaces the last release's packages under a cluster that keeps running, with tasks in the queue.
set -euo pipefail
# shellcheck source=tests/install/site.sh
source "$(dirname "$0")/site.sh"

installed_version() { query "SELECT extversion FROM pg_extension WHERE extname = 'errand'"; }
states() { query "SELECT string_agg(state, ' ' ORDER BY id) FROM errand.task_status"; }

apt-get update
apt-get install ./released/*.deb >/dev/null
make_site /usr/share/doc/errand/examples
fetch_with timeout 300 errand-robot --name porter --sim --until-idle
query "SELECT errand.request_fetch('Toner', 'Store'), errand.request_goto('Office')" >/dev/null
started=$(query 'SELECT pg_postmaster_start_time()')
echo "Upgrading from $(installed_version)"

apt-get install ./build/deb/*.deb >/dev/null
expect "the count of hints before the update" "$(query "SELECT errand.room_of('Toner')" 2>&1 | grep -c 'ALTER EXTENSION')" 1
sudo -u postgres psql -d site -v ON_ERROR_STOP=1 -c 'ALTER EXTENSION errand UPDATE'
expect "the extension's version" "$(installed_version)" "$(dpkg-query -W -f '${Version}' errand)"
expect "the tasks' states" "$(states)" "done queued queued"

timeout 300 errand-robot --name porter --sim --until-idle
expect "the tasks' states" "$(states)" "done done done"
expect "the toner's room" "$(query "SELECT errand.room_of('Toner')")" Store
expect "the server's start" "$(query 'SELECT pg_postmaster_start_time()')" "$started"
