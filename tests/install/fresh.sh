#!/bin/bash
# The two commands of the README, where no package is there by chance. The demo is first: it may use fewer.
set -euo pipefail

git clone --quiet file:///srv/errand.git .

# A newcomer is not root, and installs through sudo. A shared ccache is root's, so it is only read.
apt-get update -qq
apt-get install -y -qq sudo >/dev/null
useradd --create-home newcomer
echo 'newcomer ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/newcomer
chmod a+x /root
chown -R newcomer .
runuser -u newcomer -- env CCACHE_READONLY=1 CCACHE_NOSTATS=1 CCACHE_TEMPDIR=/home/newcomer make demo

# Some tests make network namespaces.
chown -R root .
make test
