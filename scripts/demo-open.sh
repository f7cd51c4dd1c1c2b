#!/bin/bash
# Runs a command with libpq's environment pointing at the demo's database and the built programs on PATH.
# Usage: demo-open.sh COMMAND [ARG...]
set -euo pipefail
# shellcheck source=scripts/demo-server.sh
source "$(dirname "$0")/demo-server.sh"

join_demo_server
keep_or_load_demo_database
"$@" 8>&- 9>&-
