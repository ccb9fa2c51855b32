#!/usr/bin/env bash
# Packs the window, the command and the sandbox as a .deb. OUTPUT_FOLDER must hold what inventory.py writes.
set -euo pipefail

usage="usage: packaging/deb.sh PROGRAMS_FOLDER OUTPUT_FOLDER"
programs=$(cd "${1:?$usage}" && pwd)
out=$(cd "${2:?$usage}" && pwd)
cd "$(dirname "$0")/.."
umask 022

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root
share=$root/usr/share
doc=$share/doc/assayer
put() { install -D -m 644 "$1" "$2"; }

for program in assayer assayer-desktop assayer-sandbox; do
  install -D "$programs/$program" "$root/usr/bin/$program"
  "$programs/$program" --write-manual "$work/manual"
  put "$work/manual/completions/$program.bash" "$share/bash-completion/completions/$program"
  put "$work/manual/completions/_$program" "$share/zsh/vendor-completions/_$program"
  put "$work/manual/completions/$program.fish" "$share/fish/vendor_completions.d/$program.fish"
done
install -D -m 644 -t "$share/man/man1" "$work"/manual/man1/*
gzip -9n "$share"/man/man1/*

put assets/icons/assayer.svg "$share/icons/hicolor/scalable/apps/assayer.svg"
put assets/icons/assayer.png "$share/icons/hicolor/256x256/apps/assayer.png"
put packaging/debian/assayer.desktop "$share/applications/assayer.desktop"
put packaging/debian/mime.xml "$share/mime/packages/assayer.xml"
put packaging/debian/copyright "$doc/copyright"
cp -R --no-preserve=mode README.md docs "$out/THIRD-PARTY-LICENSES.txt" "$out/assayer.cdx.json" "$doc/"
install packaging/demo.sh "$doc/"

# dpkg-shlibdeps runs only beside a debian/control.
mkdir "$work/debian" "$root/DEBIAN"
touch "$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O root/usr/bin/* | sed -n 's/^shlibs:Depends=//p')

(cd "$root" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
sed -e "s/@VERSION@/$("$programs/assayer" --version | cut -d' ' -f2)/" \
  -e "s/@ARCHITECTURE@/$(dpkg --print-architecture)/" \
  -e "s/@SIZE@/$(du -sk "$root/usr" | cut -f1)/" \
  -e "s/@LIBRARIES@/$libraries/" packaging/debian/control >"$root/DEBIAN/control"
dpkg-deb --root-owner-group --build "$root" "$out" >/dev/null
