#!/usr/bin/env bash
# Packs the command and the field viewer into an archive that needs no installation. Runs on Linux, macOS and Git Bash.
# OUTPUT_FOLDER must hold what inventory.py writes.
set -euo pipefail

usage="usage: packaging/portable.sh PROGRAMS_FOLDER OUTPUT_FOLDER"
programs=$(cd "${1:?$usage}" && pwd)
out=$(cd "${2:?$usage}" && pwd)
cd "$(dirname "$0")/.."

case $(uname -s) in
  Linux) system=linux suffix= ;;
  Darwin) system=macos suffix= ;;
  *) system=windows suffix=.exe ;;
esac
version=$("$programs/assayer" --version | cut -d' ' -f2)
name=assayer-$version-portable-$system-$(uname -m)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/$name"
cp -R "$programs/assayer$suffix" "$programs/assayer-field$suffix" README.md LICENSE docs \
  "$out/THIRD-PARTY-LICENSES.txt" "$out/assayer.cdx.json" "$work/$name/"

case $system in
  linux) tar -C "$work" --owner=0 --group=0 --sort=name -czf "$out/$name.tar.gz" "$name" ;;
  macos) tar -C "$work" -czf "$out/$name.tar.gz" "$name" ;;
  windows) (cd "$work" && python -m zipfile -c "$out/$name.zip" "$name") ;;
esac
