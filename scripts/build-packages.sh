#!/bin/bash
# Packs the finished build into Debian packages in build/deb/, by the rules in control/debian/.
# DEBFULLNAME and DEBEMAIL name the packages' maintainer.
set -euo pipefail
umask 022
cd "$(dirname "$0")/.."
export ERRAND_BUILD=${ERRAND_BUILD:-$PWD/build}
output=$ERRAND_BUILD/deb
version=$(<control/version)
maintainer="${DEBFULLNAME:-The errand authors} <${DEBEMAIL:-errand@localhost}>"

bindir=$(<"$ERRAND_BUILD/pg_bindir")
if [[ ! $bindir =~ ^/usr/lib/postgresql/([0-9]+)/bin$ ]]; then
  echo "Packages are for Debian's PostgreSQL, but this build is for the one in $bindir. Use make install." >&2
  exit 1
fi
major=${BASH_REMATCH[1]}

rm -rf "$output"
mkdir -p "$output/source"
cp -r control/debian "$output/source/"
cp LICENSE "$output/source/debian/copyright"
# Leaflet is compiled into the errand command.
leaflet=$(dpkg-query -W -f '${source:Package} (= ${source:Version})' libjs-leaflet)
{ cat LICENSE && printf '\nThe web page includes Leaflet:\n\n' && cat /usr/share/doc/libjs-leaflet/copyright; } >"$output/source/debian/errand.copyright"
cd "$output/source"
for file in debian/control debian/rules; do
  text=$(<"$file")
  text=${text//@PG@/$major}
  text=${text//@LEAFLET@/$leaflet}
  printf '%s\n' "${text//@MAINTAINER@/"$maintainer"}" >"$file"
done
printf 'errand (%s) unstable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' \
  "$version" "$version" "$maintainer" "$(date -R)" >debian/changelog

env -u MAKEFLAGS DEB_RULES_REQUIRES_ROOT=no debian/rules binary >"$output/log" 2>&1 || { cat "$output/log" >&2; exit 1; }
rm -rf "$output/source"
ls "$output"/*.deb
