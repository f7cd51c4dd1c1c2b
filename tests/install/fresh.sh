#!/bin/bash
# The two commands of the README, where no package is there by chance. The demo is first: it may use fewer.
set -euo pipefail

git clone --quiet file:///srv/errand.git .
make demo
make test
