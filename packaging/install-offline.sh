#!/bin/sh
# Installs Assayer from this folder alone. It opens no connection, removes no package, and leaves apt's sources as they are.
set -eu
cd "$(dirname "$0")"

fail() {
  echo "install.sh: $1" >&2
  exit 1
}

[ "$(id -u)" = 0 ] || fail "installing needs root; run: sudo sh install.sh"
sha256sum --check --quiet SHA256SUMS || fail "the files named above are damaged or missing; copy the bundle again"
system=$(. /etc/os-release && echo "$ID${VERSION_ID:-}")
[ "$system" = "$(cat SYSTEM)" ] ||
  fail "this bundle is for $(cat SYSTEM), and this machine runs $system; run 'make package' on a machine with $system"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/none"
# A stick's name may hold spaces, which a source line cannot.
ln -s "$PWD/packages" "$work/packages"
echo "deb [trusted=yes] file:$work/packages ./" >"$work/sources.list"

from_bundle() {
  DEBIAN_FRONTEND=noninteractive apt-get -o "Dir::Etc::sourcelist=$work/sources.list" \
    -o "Dir::Etc::sourceparts=$work/none" -o "Dir::State::lists=$work/lists" \
    -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache= -o APT::Sandbox::User=root "$@"
}
from_bundle update -qq
# shellcheck disable=SC2046 # WANTED is a list of names.
from_bundle install --yes --no-remove --no-install-recommends $(cat WANTED)
echo "Assayer is installed. Try: assayer-desktop --demo"
