#!/bin/bash
# Installs the missing packages of the named sections of packages.txt.
# Usage: install-packages.sh SECTION...
set -euo pipefail
list=$(dirname "$0")/packages.txt

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian: install the equivalents of scripts/packages.txt yourself." >&2
  exit 0
fi

major=$("${PG_CONFIG:-pg_config}" --version 2>/dev/null | sed -E 's/^PostgreSQL ([0-9]+).*/\1/' || true)
# A package that another one stands in for counts as installed: some builds of nodejs bring their own npm.
installed=$(dpkg-query -W -f '${db:Status-Status},${Package},${Provides}\n' |
  sed -n 's/ *([^)]*)//g; s/^installed,//p' | tr -s ', ' '\n')
missing=()
for section in "$@"; do
  while read -r package; do
    package=${package//@PG@/${major:-15}}
    grep -qxF "$package" <<<"$installed" || missing+=("$package")
  done < <(awk -v wanted="[$section]" '/^\[/ { on = $0 == wanted; next } on && /^[a-z]/' "$list")
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing ${missing[*]}" >&2
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
