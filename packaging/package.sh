#!/usr/bin/env bash
# Packs programs that are already built: the .deb, the offline bundle, the portable archive, the SBOM, the licences and
# their checksums. `make package` builds them first.
set -euo pipefail

usage="usage: packaging/package.sh PROGRAMS_FOLDER OUTPUT_FOLDER"
programs=$(cd "${1:?$usage}" && pwd)
mkdir -p "${2:?$usage}"
out=$(cd "$2" && pwd)
cd "$(dirname "$0")/.."
umask 022

work=$(mktemp -d "$out/.work-XXXXXX")
trap 'rm -rf "$work"' EXIT

python3 packaging/inventory.py "$work"
packaging/portable.sh "$programs" "$work"
packaging/deb.sh "$programs" "$work"
packaging/offline-bundle.sh "$work"/*.deb "$work"
(cd "$work" && sha256sum -- * >SHA256SUMS)

mv -f "$work"/* "$out/"
echo "The packages are in $out:"
cut -c67- "$out/SHA256SUMS"
