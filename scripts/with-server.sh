#!/bin/bash
# Runs a command beside a private server whose database errand_template has the extension.
# The built programs are on PATH, testkit/ is on PYTHONPATH, and libpq's environment points at that server.
# Usage: with-server.sh COMMAND [ARG...]
set -euo pipefail
scripts=$(cd "$(dirname "$0")" && pwd)
export ERRAND_BUILD=${ERRAND_BUILD:-$(dirname "$scripts")/build}
name=${ERRAND_SERVER:-test}
PATH=$ERRAND_BUILD/bin:$(<"$ERRAND_BUILD/pg_bindir"):$PATH
export PYTHONPATH=$scripts/../testkit
unset PGHOSTADDR PGSERVICE PGOPTIONS PGDATABASE

trap '"$scripts/server.sh" "${ERRAND_SERVER_END:-stop}" "$name"' EXIT
environment=$("$scripts/server.sh" start "$name" fsync=off full_page_writes=off max_connections=250)
eval "$environment"

quietly() { PGOPTIONS='-c client_min_messages=warning' psql -XqAt -v ON_ERROR_STOP=1 "$@"; }

# Installing PostGIS takes seconds, so errand_base keeps it from one run to the next.
if [ -z "$(quietly -c "SELECT 1 FROM pg_database WHERE datname = 'errand_base'")" ]; then
  quietly -c 'CREATE DATABASE errand_base'
  quietly -d errand_base -c 'CREATE EXTENSION pgrouting CASCADE'
fi
quietly -c 'DROP DATABASE IF EXISTS errand_template' \
  -c 'CREATE DATABASE errand_template TEMPLATE errand_base STRATEGY file_copy'
quietly -d errand_template -c 'CREATE EXTENSION errand'

"$@"
