#!/usr/bin/env bash
# Builds the viewer as FOLDER/share/meshz/viewer.html: one page that has all that it needs.
if [[ $# != 1 || $1 == -* ]]; then
  echo "Usage: scripts/build-viewer.sh FOLDER" >&2
  exit 2
fi
mkdir -p "$1/share/meshz" && out=$(cd "$1" && pwd) || exit 1
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

scratch_folder
export GOOS=js GOARCH=wasm CGO_ENABLED=0
go build -ldflags=-s -o "$scratch/module" ./cmd/viewer
gzip -n <"$scratch/module" | base64 >"$scratch/module.base64"
scripts/go-licences.sh "$scratch/licences" ./cmd/viewer
cat LICENSE "$scratch"/licences/* | tr '<>' '()' >"$scratch/licences.txt"
cp web/* "$(go env GOROOT)/lib/wasm/wasm_exec.js" "$scratch"

while IFS= read -r line; do
  if [[ $line == @include* ]]; then cat "$scratch/${line#* }"; else printf '%s\n' "$line"; fi
done <web/page.html >"$out/share/meshz/viewer.html"
