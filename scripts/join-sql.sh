#!/bin/bash
# Joins migrations/ and sql/ into the install script, and an update script from each earlier release.
# Usage: join-sql.sh SOURCE_DIR OUTPUT_DIR
set -euo pipefail
export LC_ALL=C
source_dir=$1
output_dir=$2
version=$(<"$source_dir/control/version")
mapfile -t releases < <({ basename -a "$source_dir"/migrations/*/; echo "$version"; } | sort -uV)

# Prints the steps of the given releases, then every function, view and grant in its current form.
join() {
  printf '\\echo Use CREATE EXTENSION or ALTER EXTENSION to load this file. \\quit\n'
  cat "$source_dir/migrations/preamble.sql"
  for release in "$@"; do
    if [ -d "$source_dir/migrations/$release" ]; then cat "$source_dir/migrations/$release"/*.sql; fi
  done
  # A file's number is its place in the order, whatever its subject.
  find "$source_dir/sql" -name '*.sql' -printf '%f %p\n' | sort | cut -d' ' -f2- | xargs -d '\n' cat
}

mkdir -p "$output_dir"
rm -f "$output_dir"/errand--*.sql
join "${releases[@]}" >"$output_dir/errand--$version.sql"
for ((i = 0; i < ${#releases[@]} - 1; i++)); do
  join "${releases[@]:i+1}" >"$output_dir/errand--${releases[i]}--$version.sql"
done
