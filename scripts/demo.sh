#!/bin/bash
# Shows errand at work on a private server, and leaves pictures in build/demo/.
# Usage: demo.sh [SHOW]    SHOW is a folder of examples/ that has a run.sh; the default is fetch
set -euo pipefail
# shellcheck source=scripts/demo-server.sh
source "$(dirname "$0")/demo-server.sh"
show=${1:-fetch}

shows=$(cd "$root/examples" && dirname -- */run.sh)
if ! grep -qxF -- "$show" <<<"$shows"; then
  echo "There is no demo named \"$show\". SHOW can be: ${shows//$'\n'/, }." >&2
  exit 2
fi

join_demo_server
make_demo_database
output=$ERRAND_BUILD/demo/$show
rm -rf "$output"
mkdir -p "$output"
(cd "$output" && PSQL_PAGER='' "$root/examples/$show/run.sh" </dev/null)

echo
find "$output" -type f \( -name '*.svg' -o -name '*.png' \) -printf 'Picture: %p\n' | sort
echo "make psql opens this database, and make view shows it in a browser."
