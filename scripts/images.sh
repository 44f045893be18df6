#!/usr/bin/env bash
# Makes the pictures in docs/images. Needs chromium on PATH.
set -euo pipefail
cd "$(dirname "$0")/.."
cxlprove=$(realpath "${CXLPROVE:-target/release/cxlprove}")
images=$PWD/docs/images
mkdir -p "$images"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"$cxlprove" litmus builtin:early-snoops --test snoop_overtakes_go --svg "$images/chart.svg" --force >/dev/null

# The paper's proof is cached, and then checked again with a restriction dropped.
"$cxlprove" matrix --cache-dir cache >/dev/null
"$cxlprove" matrix --cache-dir cache --relax perfect_tracking --html page.html >/dev/null || [[ $? == 1 ]]

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --user-data-dir="$scratch/profile" --window-size=1600,1080)
if ((EUID == 0)); then flags+=(--no-sandbox); fi
chromium "${flags[@]}" --screenshot="$images/heatmap.png" "file://$scratch/page.html"
