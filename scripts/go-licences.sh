#!/usr/bin/env bash
# Copies the licences of Go, and of the modules that are linked into meshz or another PACKAGE, to a FOLDER.
mkdir -p "$1" && out=$(cd "$1" && pwd) || exit 1
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

cp "$(go env GOROOT)/LICENSE" "$out/go"
go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' "${2:-./cmd/meshz}" | sort -u |
  while read -r module folder; do
    find "$folder" -type f \( -iname 'licen[sc]e*' -o -iname 'notice*' -o -ipath '*/licenses/*' \) | sort |
      while read -r file; do
        printf '%s:\n\n%s\n\n' "$module${file#"$folder"}" "$(cat "$file")"
      done >"$out/${module//\//_}"
  done
