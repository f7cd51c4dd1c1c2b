#!/bin/bash
# Installs the missing packages of the named sections of packages.txt.
# Usage: install-packages.sh SECTION...
set -euo pipefail
list=$(dirname "$0")/packages.txt

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian: install the equivalents of scripts/packages.txt yourself." >&2
  exit 0
fi

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)

update_lists() {
  [ -n "${updated:-}" ] || "${as_root[@]}" apt-get update -qq
  updated=yes
}

# The server's version, or nothing for a server that is not Debian's: its owner brings PostGIS and pgRouting.
if bindir=$("${PG_CONFIG:-pg_config}" --bindir 2>/dev/null); then
  major=$(sed -nE 's|^/usr/lib/postgresql/([0-9]+)/bin$|\1|p' <<<"$bindir")
elif [[ ${PG_CONFIG:-} =~ ^/usr/lib/postgresql/([0-9]+)/bin/pg_config$ ]]; then
  major=${BASH_REMATCH[1]}
elif [ "${PG_CONFIG:-pg_config}" = pg_config ]; then
  update_lists
  major=$(apt-cache depends postgresql | sed -nE 's/.*: postgresql-([0-9]+)$/\1/p')
else
  echo "Cannot run $PG_CONFIG. Set PG_CONFIG to the pg_config of your server." >&2
  exit 1
fi

# A package that another one stands in for counts as installed: some builds of nodejs bring their own npm.
installed=$(dpkg-query -W -f '${db:Status-Status},${Package},${Provides}\n' |
  sed -n 's/ *([^)]*)//g; s/^installed,//p' | tr -s ', ' '\n')
missing=()
for section in "$@"; do
  while read -r package; do
    [[ -n $major || $package != *@PG@* ]] || continue
    package=${package//@PG@/$major}
    grep -qxF "$package" <<<"$installed" || missing+=("$package")
  done < <(awk -v wanted="[$section]" '/^\[/ { on = $0 == wanted; next } on && /^[a-z]/' "$list")
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing ${missing[*]}" >&2
update_lists
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
