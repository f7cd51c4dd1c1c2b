#!/bin/bash
# Builds a released commit, and records its interface and a filled database in tests/release/VERSION.
# Usage: record-release.sh COMMIT [BUILT_TREE]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
tree=${2:-$scratch}
if [ $# = 1 ]; then
  git -C "$root" archive "$1" | tar -x -C "$tree"
  make -C "$tree" all
fi
folder=$root/tests/release/$(<"$tree/control/version")
mkdir -p "$folder"
git -C "$root" rev-parse --short "$1" >"$folder/commit"
# The helpers are that commit's own, wherever it kept them.
helpers=$(dirname "$(find "$tree/tests" -name whole_database.py)")
ERRAND_BUILD=$tree/build ERRAND_SERVER=release ERRAND_SERVER_END=remove "$tree/scripts/with-server.sh" \
  env PYTHONPATH="$tree/testkit:$helpers" /usr/bin/python3 "$root/tests/release/promises.py" "$folder" "$scratch"
