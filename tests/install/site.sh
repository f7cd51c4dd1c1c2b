# shellcheck shell=bash
# Sourced by the checks: an installed errand at work on the cluster that Debian's PostgreSQL package made.

cat >>/etc/apt/apt.conf <<<'APT::Get::Assume-Yes "true"; APT::Install-Recommends "false"; quiet "2"; Dpkg::Use-Pty "0";'

expect() {
  if [ "$2" != "$3" ]; then
    echo "FAILED: $1 is \"$2\", not \"$3\"" >&2
    exit 1
  fi
  echo "ok: $1 is \"$2\""
}

# A tree has no sudo. This does what the manual's commands ask of it.
sudo() { if [ "$1" = -u ]; then (cd / && runuser -u "$2" -- "${@:3}"); else "$@"; fi; }

query() { psql -XqAt -v ON_ERROR_STOP=1 -c "$1"; }

# make_site EXAMPLES: the database is filled by a user who is no superuser.
make_site() {
  local version cluster
  read -r version cluster PGPORT _ < <(pg_lsclusters --no-header)
  export PGPORT USER=root
  pg_ctlcluster "$version" "$cluster" start
  sudo -u postgres createdb site
  sudo -u postgres psql -d site -c 'CREATE EXTENSION errand CASCADE'
  sudo -u postgres createuser --role errand_operator "$USER"
  export PGDATABASE=site
  query 'SELECT version()'

  errand import map "$1/tutorial/office.yaml" --floor L1
  query "SELECT errand.rename_place(errand.place_at('L1', 'POINT(2 5)'), 'Office');
         SELECT errand.rename_place(errand.place_at('L1', 'POINT(10 5)'), 'Store');
         SELECT errand.add_object('Toner', '00123', 'Store', 'POINT(11 4)');
         SELECT errand.add_robot('porter', 'L1', 'POINT(1 0.9)')" >/dev/null
}

# fetch_with COMMAND...: the command must bring the toner to the office.
fetch_with() {
  expect "the toner's room" "$(query "SELECT errand.room_of('Toner')")" Store
  query "SELECT errand.request_fetch('Toner', deliver_to => 'Office')" >/dev/null
  "$@"
  expect "the task's state" "$(query 'SELECT state FROM errand.task_status')" "done"
  expect "the toner's room" "$(query "SELECT errand.room_of('Toner')")" Office
}
