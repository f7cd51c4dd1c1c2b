#!/bin/bash
# Installs from a clone, removes the clone, and has a fetch done.
set -euo pipefail
# shellcheck source=tests/install/site.sh
source "$(dirname "$0")/site.sh"

clone=$PWD
git clone --quiet file:///srv/errand.git .
make
sudo make install
cd /
rm -rf "$clone"

make_site /usr/local/share/doc/errand/examples
fetch_with timeout 300 errand-robot --name porter --sim --until-idle
