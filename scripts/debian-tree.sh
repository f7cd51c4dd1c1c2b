# shellcheck shell=bash
# Sourced, as root, to run commands in a throw-away Debian that has only make and git.
#   TREES         keeps the bootstrapped tree and the downloaded packages (default /var/cache/errand-trees)
#   SUITE         the Debian release (default: this machine's)
#   SHARE_CCACHE  if not empty, compilers in the tree use this machine's ccache
trees=${TREES:-/var/cache/errand-trees}
own_suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
suite=${SUITE:-$own_suite}
tree_mounts=()  # Threes: a folder here, its path in the tree, ro or rw.
tree_environment=(PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8
  DEBIAN_FRONTEND=noninteractive ${http_proxy:+"http_proxy=$http_proxy"})

# This machine's Debian sources, as lines of sources.list for the wanted release.
apt_sources() {
  # shellcheck disable=SC2016
  apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' 'Identifier: Packages' |
    sed "s/ $own_suite/ $suite/" | sort -u
}

bootstrap() {
  local base=$1 mirror
  mirror=$(apt_sources | awk -v suite="$suite" '$3 == suite { print $2; exit }')
  if [ -z "$mirror" ]; then
    echo "apt knows no Debian mirror for $own_suite. Run apt-get update." >&2
    return 1
  fi
  echo "Bootstrapping $suite in $base" >&2
  rm -rf --one-file-system "$base.partial"
  unshare --mount --pid --fork --kill-child \
    debootstrap --variant=minbase --include=make,git "$suite" "$base.partial" "$mirror" >"$base.log" 2>&1 ||
    { tail "$base.log" >&2; return 1; }
  rm -f "$base.partial"/var/cache/apt/archives/*.deb
  mv "$base.partial" "$base"
}

share_ccache() {
  local folder setting
  folder=$(ccache --get-config cache_dir)
  mkdir -p "$folder"
  tree_mounts+=("$folder" "$folder" rw)
  for setting in cache_dir base_dir hash_dir max_size; do
    echo "$setting = $(ccache --get-config "$setting")"
  done >"$tree/etc/ccache.conf"
  [ "$suite" = "$own_suite" ] || return 0
  # A point release of libc changes a header that every file includes. So the headers that the tree
  # installs are replaced by this machine's copies; none is added, so a missing package still shows.
  tree_mounts+=(/usr/include /mnt/include ro)
  install /dev/stdin "$tree/usr/local/sbin/align-headers" <<'EOF'
#!/bin/sh
cd /mnt/include && find /usr/include -type f -printf '%P\0' | xargs -0r cp --parents -t /usr/include 2>/dev/null
exit 0
EOF
  echo 'DPkg::Post-Invoke { "/usr/local/sbin/align-headers"; };' >>"$tree/etc/apt/apt.conf"
}

# Some tests install from npm: the tree asks the same registry, and trusts the same authorities.
share_npm_settings() {
  local authorities
  tree_environment+=("npm_config_registry=$(npm config get registry)")
  authorities=$(npm config get cafile)
  [ -f "$authorities" ] || return 0
  cp "$authorities" "$tree/etc/npm-authorities.crt"
  tree_environment+=(npm_config_cafile=/etc/npm-authorities.crt)
}

# Sets $tree to a fresh copy of the bootstrapped tree, which is removed when the script ends.
make_tree() {
  mkdir -p "$trees/$suite.packages/partial"
  { flock 9 && { [ -d "$trees/$suite" ] || bootstrap "$trees/$suite"; }; } 9>"$trees/$suite.lock"
  tree=$(mktemp -d "$trees/run-XXXXXX")
  trap 'trap "" INT TERM; rm -rf --one-file-system "$tree"' EXIT
  cp -a --reflink=auto "$trees/$suite/." "$tree"
  cp /etc/hosts /etc/resolv.conf "$tree/etc/"
  apt_sources >"$tree/etc/apt/sources.list"
  { apt-config dump Acquire::http Acquire::https && echo 'Acquire::Languages "none";'; } >"$tree/etc/apt/apt.conf"
  echo force-unsafe-io >"$tree/etc/dpkg/dpkg.cfg.d/throw-away"
  # No init runs in the tree, so packages must not start their services.
  printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$tree/usr/sbin/policy-rc.d"
  tree_mounts+=("$trees/$suite.packages" /var/cache/apt/archives rw)
  if command -v npm >/dev/null; then share_npm_settings; fi
  if [ -n "${SHARE_CCACHE:-}" ]; then share_ccache; fi
}

# Its mounts and processes are in namespaces of their own, so none outlives the command.
in_tree() {
  local mounts=(mount -t proc proc "$tree/proc") script i
  script="mount --rbind ${tree@Q} ${tree@Q}; ${mounts[*]@Q}; mount -t tmpfs tmpfs ${tree@Q}/dev/shm"
  script+="; mount -t devpts -o newinstance devpts ${tree@Q}/dev/pts"
  for ((i = 0; i < ${#tree_mounts[@]}; i += 3)); do
    mounts=(mount --mkdir --bind -o "${tree_mounts[i + 2]}" "${tree_mounts[i]}" "$tree${tree_mounts[i + 1]}")
    script+="; ${mounts[*]@Q}"
  done
  unshare --mount --ipc --pid --fork --kill-child bash -ec "$script; \"\$@\"; exit" in_tree \
    chroot "$tree" env -i "${tree_environment[@]}" "$@" </dev/null
}
