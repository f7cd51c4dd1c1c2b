#!/bin/bash
# Runs tests that are already built.
# Usage: test.sh                     all of them
#        test.sh core [SUBJECT...]
#        test.sh sql [FILE...]
#        test.sh system [PYTEST_ARG...]
set -euo pipefail
cd "$(dirname "$0")/.."
export ERRAND_BUILD=${ERRAND_BUILD:-$PWD/build}

core() {
  if [ $# = 0 ]; then
    mapfile -t subjects < <(dirname tests/*/*_test.cpp | uniq)
    set -- "${subjects[@]}"
  fi
  for subject in "$@"; do
    RC_PARAMS=${RC_PARAMS:-seed=1} "$ERRAND_BUILD/core_tests/test_$(basename "$subject")" --gtest_brief=1
  done
}

sql() {
  if [ $# = 0 ]; then
    mapfile -t files < <(printf '%s\n' tests/*/*.sql | grep -v ^tests/support/)
    set -- "${files[@]}"
  fi
  dropdb --if-exists pgtap 2>/dev/null
  createdb --template errand_template --strategy file_copy pgtap
  psql -Xq -d pgtap -c 'CREATE EXTENSION pgtap'
  pg_prove -d pgtap --failures "$@"
}

system() {
  # One more than there are cores, since robots that run in real time mostly wait.
  [ $# -gt 0 ] || set -- --numprocesses 3 --durations 10 tests
  /usr/bin/python3 -m pytest -q -rs "$@"
}

case ${1:-all} in
  core) "$@" ;;
  sql | system)
    if [ -n "${ERRAND_IN_SERVER:-}" ]; then "$@"; else ERRAND_IN_SERVER=1 scripts/with-server.sh scripts/test.sh "$@"; fi
    ;;
  all)
    core
    ERRAND_SERVER_END=remove ERRAND_IN_SERVER=1 scripts/with-server.sh \
      bash -c 'scripts/test.sh sql && scripts/test.sh system'
    ;;
  *)
    echo "test.sh: unknown suite $1" >&2
    exit 2
    ;;
esac
