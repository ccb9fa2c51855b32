#!/usr/bin/env bash
# The demo on the command line: pull from the practice institution, verify, and sign a Proof-Point.
set -euo pipefail

bin=${1:?usage: packaging/demo.sh PROGRAMS_FOLDER OUTPUT_FOLDER}
mkdir -p "${2:?usage: packaging/demo.sh PROGRAMS_FOLDER OUTPUT_FOLDER}"
out=$(mktemp -d "$(cd "$2" && pwd)/run-XXXXXX")
bank=$out/institution

step() { printf '\n== %s\n' "$1"; }

step "A practice institution seals a quarter's evidence"
"$bin/assayer-sandbox" demo --out "$bank"

step "Pull its banking records over mutual TLS"
exec 3< <(exec "$bin/assayer-sandbox" serve "$bank" 2>"$out/server.log")
server=$!
trap 'kill "$server" 2>/dev/null || true' EXIT
read -r url <&3 || { cat "$out/server.log" >&2; exit 1; }
"$bin/assayer" pull "$url" --cert "$bank/access/client.pem" --key "$bank/access/client.key" \
  --ca "$bank/access/ca.pem" --token-file "$bank/access/token.jwt" --out "$out/evidence/rbip"
# The other protocols' evidence is handed over as files.
for folder in "$bank"/evidence/*; do
  [[ $folder == */rbip ]] || cp -R "$folder" "$out/evidence/"
done

step "Verify, offline"
status=0
"$bin/assayer" verify "$out/evidence" --trust "$bank/trust" || status=$?
# Faults are planted, so "failed" (1) is the right verdict.
((status == 1)) || { echo "The demo should end in a failed verdict, but the exit code was $status." >&2; exit 1; }

step "Sign the Proof-Point with a practice token"
token=$("$bin/assayer-sandbox" token --out "$out/token")
field() { sed -n "s/^$1: *//p" <<<"$token"; }
SOFTHSM2_CONF=$(field conf) ASSAYER_PIN=$(field pin) "$bin/assayer" report "$out/evidence" --trust "$bank/trust" \
  --out "$out/proof-point.pdf" --pkcs11 "$(field module)" --key "$(field label)"

printf '\nThe Proof-Point is %s\n' "$out/proof-point.pdf"
