#!/bin/bash
# Writes the generated files of docs/. `make docs` runs it beside a private server.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
export PGDATABASE=errand_template
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

psql -XqAt -v ON_ERROR_STOP=1 -f "$root/scripts/reference.sql" >reference.md
"$root/examples/fetch/run.sh" >/dev/null
cp reference.md "$root/docs/reference.md"
cp L1.svg "$root/docs/demo.svg"
