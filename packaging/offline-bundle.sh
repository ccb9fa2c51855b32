#!/usr/bin/env bash
# Packs a .deb with every package that it depends on or recommends, as a small apt repository with an installer.
# They come from this machine's own apt sources, so the bundle suits this release of the system. It needs no root.
set -euo pipefail

usage="usage: packaging/offline-bundle.sh PACKAGE.deb OUTPUT_FOLDER"
deb=$(realpath "${1:?$usage}")
out=$(cd "${2:?$usage}" && pwd)
cd "$(dirname "$0")"
umask 022

field() { dpkg-deb --field "$deb" "$1"; }
system=$(. /etc/os-release && echo "$ID$VERSION_ID")
name=assayer-$(field Version)-offline-$system-$(field Architecture)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
bundle=$work/$name
mkdir -p "$work"/{lists,cache/archives}/partial "$bundle/packages"
chmod 755 "$work"

# With an empty status file, apt takes nothing to be installed already.
touch "$work/status"
apt=(apt-get -qq -o "Dir::State::status=$work/status" -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work/cache"
  -o Debug::NoLocking=1 -o Acquire::Languages=none -o Acquire::Retries=3)
read -ra recommended <<<"$(field Recommends | tr -d ,)"
cp "$deb" "$bundle/packages/"
"${apt[@]}" update
"${apt[@]}" install --yes --download-only --no-install-recommends "$bundle"/packages/*.deb "${recommended[@]}"

# apt writes an epoch's colon as %3a, which older releases then look for as a colon.
for file in "$work"/cache/archives/*.deb; do
  base=${file##*/}
  mv "$file" "$bundle/packages/${base//%3a/_}"
done
install install-offline.sh "$bundle/install.sh"
(
  cd "$bundle"
  echo "$system" >SYSTEM
  echo "assayer ${recommended[*]}" >WANTED
  (cd packages && dpkg-scanpackages . >Packages)
  sha256sum install.sh SYSTEM WANTED packages/* >SHA256SUMS
)
tar -C "$work" --owner=0 --group=0 --sort=name -cf "$out/$name.tar" "$name"
