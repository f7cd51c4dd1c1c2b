#!/bin/bash
# Runs tests on a build with ERRAND_SANITIZE, and fails if the server or any program wrote a report.
# Usage: sanitize.sh [ARGUMENT_OF_TEST_SH...]
set -euo pipefail
cd "$(dirname "$0")/.."
export ERRAND_BUILD=${ERRAND_BUILD:-$PWD/build-sanitize}

# Reports go to files, since a test may expect a program to fail or never read its status.
# The server writes there too, and may be another user.
scratch=$(mktemp -d "${TMPDIR:-/tmp}/errand-sanitize-XXXXXX")
trap 'rm -rf "$scratch"' EXIT
reports=$scratch/reports
mkdir -m 1777 "$reports"

# UBSan and libstdc++ write only to stderr, so they abort, and AddressSanitizer files the stack.
export ASAN_OPTIONS=log_path=$reports/report:log_exe_name=1:handle_abort=1:allocator_may_return_null=1
export UBSAN_OPTIONS=log_path=$reports/report:abort_on_error=1

# A library for the server, with two jobs. It starts AddressSanitizer first: if that starts inside p11-kit's
# constructor, it spoils a lock of glibc's and the server hangs. And it hands UBSan its options, which UBSan
# would look for in /proc/self/environ, where the server has put its process title.
c++ -x c++ - -shared -fPIC -fsanitize=address -Wl,-z,initfirst -o "$scratch/first.so" <<EOF
extern "C" const char* __ubsan_default_options() { return "$UBSAN_OPTIONS"; }
EOF
chmod a+rX "$scratch" "$scratch/first.so"
# AddressSanitizer follows exceptions only if libstdc++ is there when it starts.
ERRAND_SERVER_PRELOAD="$(c++ -print-file-name=libasan.so) libstdc++.so.6 $scratch/first.so"
export ERRAND_SERVER_PRELOAD

# The demo's test clears the environment, the packages are not for this build, freed memory is held back,
# and compiling by folder links libraries that a program does not use.
export PYTEST_ADDOPTS="--ignore tests/release/test_demo.py --ignore tests/release/test_install.py
  --deselect tests/base/test_cache.py::test_memory_stays_flat
  --deselect tests/tasks/test_robot_maps.py::test_the_client_links"

status=0
ERRAND_SERVER_END=remove scripts/test.sh "$@" || status=$?
if [ -n "$(ls "$reports")" ]; then
  tail --verbose --lines +1 "$reports"/* >&2
  echo "sanitize.sh: the sanitizers reported the faults above" >&2
  exit 1
fi
exit "$status"
