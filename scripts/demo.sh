#!/usr/bin/env bash
# Installs the libraries, builds ./meshz, and takes a synthetic file through compress, verify and restore.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_libraries
go build ./cmd/meshz
PATH=$PWD:$PATH
scratch_folder
cd "$scratch"

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}
show meshz sample -o ocean.nc
show meshz compress --rel 1e-3 -o small.nc ocean.nc
show meshz verify ocean.nc small.nc
show meshz restore -o restored.nc small.nc
printf '\nThe program is ./meshz. Try ./meshz --help.\n'
