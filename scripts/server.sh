#!/bin/bash
# A private PostgreSQL that loads errand from the build tree: its own socket, no TCP.
# Usage: server.sh start NAME [SETTING=VALUE...]   creates it if need be; prints libpq's environment
#        server.sh follow NAME PRIMARY             creates it as a streaming standby of a running one
#        server.sh env NAME                        prints libpq's environment
#        server.sh stop NAME [MODE]                keeps the data
#        server.sh remove NAME
#        server.sh run NAME PROGRAM [ARG...]       runs a server program as the server's user
set -euo pipefail
build=${ERRAND_BUILD:-$(dirname "$0")/../build}
action=$1
name=$2
shift 2
bindir=$(<"$build/pg_bindir")
pointer=$build/$name.server
home=$(cat "$pointer" 2>/dev/null || true)

# PostgreSQL refuses to run as root.
server_program() {
  local command=(env -u PGPORT -u PGHOST -u PGDATABASE -u PGUSER "$bindir/$1" "${@:2}")
  if [ -n "${ERRAND_SERVER_PRELOAD:-}" ]; then
    # For sanitize.sh. PostgreSQL leaves its memory for exit to free.
    command=(env "LD_PRELOAD=$ERRAND_SERVER_PRELOAD" LSAN_OPTIONS=detect_leaks=0 "${command[@]}")
  fi
  if [ "$(id -u)" = 0 ]; then command=(setpriv --reuid postgres --regid postgres --init-groups "${command[@]}"); fi
  (cd "$home" && "${command[@]}")
}

is_running() { [ -d "$home/data" ] && server_program pg_ctl status -D data >/dev/null; }

stop() { if is_running; then server_program pg_ctl stop -s -D data -m "${1:-fast}"; fi; }

# Outside the build tree, because a socket's path is short and the tree may be closed to that user.
create() {
  home=$(mktemp -d "${TMPDIR:-/tmp}/errand-XXXXXX")
  if [ "$(id -u)" = 0 ]; then chown postgres "$home"; fi
  echo "$home" >"$pointer"
  server_program "$@" -D data -U postgres --no-sync >/dev/null
  cat >>"$home/data/postgresql.conf" <<EOF
listen_addresses = ''
port = 5432
unix_socket_directories = '$home'
extension_destdir = '$home/stage'
EOF
}

start() {
  [ -d "$home/data" ] || create initdb -A trust -E UTF8 --locale C.UTF-8
  stop
  rm -rf "$home/stage"
  cp -r "$build/stage" "$home/stage"
  chmod -R a+rX "$home/stage"
  local options=""
  for setting in "$@"; do options+=" -c $setting"; done
  : >"$home/log"
  chmod a+w "$home/log"
  server_program pg_ctl start -s -w -D "$home/data" -l log -o "$options" >&2 || { cat "$home/log" >&2; exit 1; }
}

print_env() { printf 'export PGHOST=%q PGPORT=5432 PGUSER=postgres\n' "$home"; }

case $action in
  start) start "$@" && print_env ;;
  follow) create pg_basebackup -h "$(<"$build/$1.server")" --write-recovery-conf --checkpoint fast --no-manifest ;;
  env) is_running && print_env ;;
  stop) stop "$@" ;;
  remove)
    stop immediate
    if [ -d "$home/data" ]; then rm -rf "$home"; fi
    rm -f "$pointer"
    ;;
  run) server_program "$@" ;;
  *)
    echo "server.sh: unknown action $action" >&2
    exit 2
    ;;
esac
