# What .ci/run and .ci/long share. Both need a Debian machine with Node 20.19 or later, and micromamba,
# through which the checks take their linters, Zig and other Nodes from conda-forge.
# shellcheck shell=bash

step() { printf '\n== %s (at minute %d)\n' "$*" $((SECONDS / 60)); }

# set_up PACKAGE…: installs these Debian packages, a compiler and the npm packages, and builds.
set_up() {
  if [ -d ../shared/data ]; then
    TAPEJSON_CORPUS=$(cd ../shared/data && pwd)
    export TAPEJSON_CORPUS
  fi

  step 'System packages'
  local packages=(cmake g++ make python3 "$@") as_root=()
  if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
  fi

  step 'Install and build'
  # `npm ci` writes simdjson's files anew, after which every build compiles them again.
  if ! cmp -s package-lock.json node_modules/.installed-lock.json; then
    npm ci --ignore-scripts
    cp package-lock.json node_modules/.installed-lock.json
  fi
  npm run build
}
