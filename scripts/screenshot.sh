#!/usr/bin/env bash
# Runs the demo in tmux until the verdict says stop, and puts that screen into the README.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
terminal() { LC_ALL=C.UTF-8 tmux -u -S "$scratch/tmux" -f /dev/null "$@"; }
trap '"$scratch/dfotui" ctl "$scratch/demo.jsonl" kill >/dev/null; terminal kill-server; rm -rf "$scratch"' EXIT

go build -o "$scratch/dfotui" ./cmd/dfotui
terminal new-session -d -x 80 -y 24 -c "$scratch" "XDG_CONFIG_HOME='$scratch/config' ./dfotui demo"
while :; do
    terminal capture-pane -p >"$scratch/screen"
    ! grep -q '^ *STOP ' "$scratch/screen" || break
    [ $SECONDS -lt 180 ] || { echo "the demo never said stop" >&2; exit 1; }
    sleep 0.2
done

awk -v screen="$scratch/screen" '
    /^<!-- \/screen -->/ { replacing = 0 }
    !replacing { print }
    /^<!-- screen/ { print "```text"; while ((getline line < screen) > 0) print line; print "```"; replacing = 1 }
' README.md >"$scratch/README.md"
cp "$scratch/README.md" README.md
