#!/bin/bash
# Runs the named benchmarks of bench/, or all of them, on a private server.
# Usage: bench.sh [NAME...]
set -euo pipefail
cd "$(dirname "$0")/.."
export ERRAND_BUILD=${ERRAND_BUILD:-$PWD/build}

if [ $# = 0 ]; then
  mapfile -t programs < <(grep -l '^if __name__' bench/*.py | xargs basename -s .py)
  set -- "${programs[@]}"
fi
status=0
for name in "$@"; do
  ERRAND_SERVER=bench scripts/with-server.sh /usr/bin/python3 "bench/$name.py" || status=1
done
scripts/server.sh remove bench
exit $status
