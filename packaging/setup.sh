#!/usr/bin/env bash
# Installs what is missing, on Debian or Ubuntu, to build and run Assayer ("run"), to test it too ("test"), to pack it
# ("package"), or to try a package in a new root ("clean-root").
set -euo pipefail
cd "$(dirname "$0")/.."

purpose=${1:?usage: packaging/setup.sh run|test|package|clean-root}
tools=(cargo npm)
packages=(build-essential pkg-config libwebkit2gtk-4.1-dev fonts-dejavu-core softhsm2)
if [[ $purpose == test ]]; then
  packages+=(webkit2gtk-driver xvfb xauth poppler-utils qpdf openssl gnupg python3 python3-venv time util-linux)
  packages+=(nginx-light) # a TLS server that is not ours
  packages+=(pcscd vsmartcard-vpcd opensc libcacard0 libnss3-tools iproute2) # a virtual smartcard
  packages+=(python3-jsonschema) # the judge of the report's schema
elif [[ $purpose == package ]]; then
  packages+=(dpkg-dev python3)
elif [[ $purpose == clean-root ]]; then
  packages=(debootstrap iproute2 xvfb poppler-utils imagemagick tesseract-ocr)
  tools=()
fi

for tool in "${tools[@]}"; do
  command -v "$tool" >/dev/null || {
    echo "Assayer needs $tool. Install Rust (1.95 or later) and Node.js (20 or later), then try again." >&2
    exit 1
  }
done

if command -v dpkg-query >/dev/null; then
  missing=()
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  if ((${#missing[@]})); then
    echo "Installing ${missing[*]}"
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
else
  echo "This is not Debian or Ubuntu. Install the equivalents of these yourself: ${packages[*]}" >&2
fi

[[ $purpose != clean-root ]] || exit 0

[[ ui/node_modules/.package-lock.json -nt ui/package-lock.json ]] || npm --prefix ui ci

if [[ $purpose == test ]]; then
  # anvil is a real Ethereum node for the anchor tests. Its binary needs no install script.
  [[ tests/tools/node_modules/.package-lock.json -nt tests/tools/package-lock.json ]] ||
    npm --prefix tests/tools ci --ignore-scripts

  # pyHanko is the independent judge of our PDF signatures.
  pyhanko=target/tools/pyhanko
  if ! "$pyhanko/bin/pyhanko" --version >/dev/null 2>&1; then
    python3 -m venv --clear "$pyhanko"
    "$pyhanko/bin/pip" install --quiet pyhanko-cli==0.6.0 pyHanko==0.38.0
  fi
fi
