#!/bin/bash
# Runs tests/install/CHECK.sh in a throw-away Debian that has only make and git. Needs root.
# Usage: check-install.sh deb|upgrade|clone|fresh    debian-tree.sh lists the settings
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/debian-tree.sh
source scripts/debian-tree.sh
check=$1
build=${ERRAND_BUILD:-$PWD/build}

if [ "$(id -u)" != 0 ]; then
  echo "Making a Debian tree needs root: use sudo." >&2
  exit 1
fi

make_tree
cp -r tests/install "$tree/checks"
if [ "$check" = upgrade ]; then
  commit=$(find tests/release -name commit -not -path "*/$(<control/version)/*" | sort -V | tail -1 | xargs cat)
  released=$build/released-$commit
  if [ ! -d "$released" ]; then git archive --prefix="${released##*/}/" "$commit" | tar -x -C "$build"; fi
  env -u MAKEFLAGS make -C "$released" deb
  cp -r "$released/build/deb" "$tree/srv/released"
fi
if [[ $check = deb || $check = upgrade ]]; then
  mkdir -p "$tree/srv/build/deb"
  cp "$build"/deb/*.deb "$tree/srv/build/deb"
  folder=/srv
else
  git -c safe.directory="$PWD" clone --quiet --bare --no-local --single-branch . "$tree/srv/errand.git"
  # The clone gets this folder's path, so that ccache sees the same commands and the tests find ../shared.
  folder=$PWD
  mkdir -p "$tree$folder"
  if [ -d ../shared/data ]; then tree_mounts+=("$(realpath ../shared/data)" "$(dirname "$PWD")/shared/data" ro); fi
fi
in_tree env --chdir="$folder" ${JOBS:+"JOBS=$JOBS"} bash "/checks/$check.sh"
echo "The $check check passed on $suite."
