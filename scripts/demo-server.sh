# shellcheck shell=bash
# Sourced by the demo's scripts. They share one private server, which runs only while one of them does.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export ERRAND_BUILD=${ERRAND_BUILD:-$root/build}
PATH=$ERRAND_BUILD/bin:$(<"$ERRAND_BUILD/pg_bindir"):$PATH

# Nothing in the caller's environment may lead to another server.
for variable in $(compgen -e -X '!PG[A-Z]*'); do unset "$variable"; done
export PGDATABASE=demo

# Descriptor 8 is locked while the server starts or stops, and 9 is shared by all who use it.
exec 8>"$ERRAND_BUILD/demo.turn" 9>"$ERRAND_BUILD/demo.users"

demo_server() { "$root/scripts/server.sh" "$1" demo "${@:2}" 8>&- 9>&-; }

quiet_psql() { PGOPTIONS='-c client_min_messages=warning' psql -XqAt -v ON_ERROR_STOP=1 "$@" </dev/null; }

leave_demo_server() {
  flock 8
  flock --unlock 9
  if flock --nonblock 9; then demo_server stop; fi
  exec 9>&- 8>&-
}

join_demo_server() {
  local environment
  trap leave_demo_server EXIT
  flock 8
  flock --shared 9
  environment=$(demo_server env || demo_server start)
  eval "$environment"
  flock --unlock 8
}

built_sql() { find "$ERRAND_BUILD/stage" -name 'errand--*.sql' -exec cat {} + | cksum; }

# An empty database with the extension, in place of the last one.
make_demo_database() {
  quiet_psql -d postgres -c 'DROP DATABASE IF EXISTS demo WITH (FORCE)' -c 'CREATE DATABASE demo'
  quiet_psql -c 'CREATE EXTENSION errand CASCADE'
  built_sql >"$ERRAND_BUILD/demo.sum"
}

# What the last demo left, or else the demo building.
keep_or_load_demo_database() {
  if ! quiet_psql -c 'SELECT FROM errand.place' >/dev/null 2>&1; then
    make_demo_database
    quiet_psql -f "$root/examples/demo.sql"
  elif ! built_sql | cmp -s - "$ERRAND_BUILD/demo.sum"; then
    echo "errand's SQL has changed since this database was made. make demo makes a new one." >&2
  fi
}
