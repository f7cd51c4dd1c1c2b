#!/bin/bash
# Builds the named fuzzers of tests/fuzz/, or all of them, with libFuzzer and the sanitizers, and runs each
# for FUZZ_SECONDS. NAME.cpp lists what it needs in the lines "// sources: GLOB..." and
# "// libraries: PKG_CONFIG_NAME...", and the folder NAME/ holds its first inputs.
# Usage: fuzz.sh [NAME...]
set -euo pipefail
cd "$(dirname "$0")/.."
out=${ERRAND_BUILD:-$PWD/build}/fuzz

listed() { sed -n "s|^// $1: ||p" "tests/fuzz/$2.cpp" | xargs; }

build() {
  local patterns libraries flags=() source objects=()
  read -ra patterns <<<"$(listed sources "$1")"
  read -ra libraries <<<"$(listed libraries "$1")"
  [ ${#libraries[@]} = 0 ] || read -ra flags <<<"$(pkg-config --cflags --libs "${libraries[@]}")"
  local compiler=(clang++ -std=c++20 -O1 -g1 -Qunused-arguments -I. -Iextension
    "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all)
  if command -v ccache >/dev/null; then compiler=(ccache "${compiler[@]}"); fi
  for pattern in "tests/fuzz/$1.cpp" "${patterns[@]}"; do
    for source in $pattern; do
      objects+=("$out/$1/${source//\//_}.o")
      "${compiler[@]}" "${flags[@]}" -c "$source" -o "${objects[-1]}"
    done
  done
  "${compiler[@]}" "${objects[@]}" "${flags[@]}" -o "$out/$1/fuzzer"
}

if [ $# = 0 ]; then
  mapfile -t names < <(basename -s .cpp tests/fuzz/*.cpp)
  set -- "${names[@]}"
fi
for name in "$@"; do
  mkdir -p "$out/$name/corpus"
  build "$name"
  seeds=()
  if [ -d "tests/fuzz/$name" ]; then seeds=("tests/fuzz/$name"); fi
  "$out/$name/fuzzer" -max_total_time="${FUZZ_SECONDS:-60}" -seed="${FUZZ_SEED:-1}" -timeout=10 -verbosity=0 \
    -print_final_stats=1 -artifact_prefix="$out/$name/" "$out/$name/corpus" "${seeds[@]}"
done
