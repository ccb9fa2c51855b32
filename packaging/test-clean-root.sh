#!/usr/bin/env bash
# Installs the offline bundle in a new, minimal Debian root that has no network and cannot see this checkout. There it
# runs the demo, signs and checks a Proof-Point, and opens the window. Needs root; takes a few minutes.
set -euo pipefail

usage="usage: packaging/test-clean-root.sh OFFLINE_BUNDLE.tar [SCREENSHOT.png]"
bundle=$(realpath "${1:?$usage}")
screenshot=${2:+$(realpath "$2")}
((EUID == 0)) || { echo "This needs root, for debootstrap and chroot." >&2; exit 1; }
"$(dirname "$0")/setup.sh" clean-root

work=$(mktemp -d)
root=$work/root
display_server=
trap '[[ -z $display_server ]] || kill "$display_server"; rm -rf --one-file-system "$work"' EXIT
step() { printf '\n==== %s\n' "$1"; }

step "Make a minimal system, from the mirror that this machine's apt uses"
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
# shellcheck disable=SC2016 # apt expands it.
mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $suite" "Component: main" | sed -n 1p)
debootstrap --variant=minbase "$suite" "$root" "${mirror:?apt has no source for $suite; run apt-get update}" | tail -n 1
printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d" # start no services
mkdir -p "$root/media/USB STICK" "$root/tmp/.X11-unix"
tar -C "$root/media/USB STICK" --strip-components=1 -xf "$bundle"

# The window is drawn on a display outside the root, so that nothing is installed there but the bundle.
exec 3< <(exec Xvfb -displayfd 1 -screen 0 1280x720x24 -nolisten tcp 2>/dev/null)
display_server=$!
read -r number <&3
export DISPLAY=:$number

# Runs a command in the root, with loopback as its only network. All that it starts ends with it.
inside() {
  # shellcheck disable=SC2016 # The inner shell expands them.
  unshare --net --mount --pid --fork --kill-child sh -ec '
    root=$1; shift
    ip link set lo up
    mount -t proc proc "$root/proc"
    mount -t tmpfs tmpfs "$root/dev/shm"
    mount --bind /tmp/.X11-unix "$root/tmp/.X11-unix"
    exec chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin LANG=C.UTF-8 DISPLAY="$DISPLAY" "$@"' sh "$root" "$@"
}
as_examiner() { inside runuser -u examiner -- sh -ec "cd; $1"; }

step "Install"
inside sh "/media/USB STICK/install.sh" >"$work/install.log" 2>&1 || { cat "$work/install.log"; exit 1; }
tail -n 1 "$work/install.log"
inside useradd --create-home examiner
inside test -s /usr/share/man/man1/assayer-verify.1.gz -a -s /usr/share/bash-completion/completions/assayer
inside grep -q 'application/x-assayer-case:\*.assayer' /usr/share/mime/globs2

step "Run the demo as an ordinary user"
as_examiner '/usr/share/doc/assayer/demo.sh /usr/bin demo' >"$work/demo.log" || { cat "$work/demo.log"; exit 1; }
grep -m 1 'Failed\.' "$work/demo.log"
pdfsig "$root"/home/examiner/demo/*/proof-point.pdf | tee "$work/pdfsig.log" | grep 'Signature Validation'
grep -q 'Signature is Valid' "$work/pdfsig.log"

step "Open the window, and read the verdict off the screen"
as_examiner 'exec timeout 300 assayer-desktop --demo' >"$work/window.log" 2>&1 &
window=$!
shown=
while [[ -z $shown ]] && kill -0 "$window" 2>/dev/null; do
  sleep 5
  import -window root "$work/window.png"
  shown=$(convert "$work/window.png" -resize 200% png:- | OMP_THREAD_LIMIT=1 tesseract - - 2>/dev/null |
    grep -E 'Failed.* records' || true)
done
[[ -z $screenshot ]] || cp "$work/window.png" "$screenshot"
[[ -n $shown ]] || { echo "The window never showed the verdict." >&2; cat "$work/window.log" >&2; exit 1; }
echo "$shown"
# Without its display, the window ends.
kill "$display_server"
display_server=
wait "$window" || true

step "Passed"
