#!/usr/bin/env bash
# Runs the tests of the Go packages under the race detector, and then a batch through a program built with it.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_libraries
go test -race -timeout 30m ./cmd/... ./codec/... ./h5io/... ./internal/...

scratch_folder
go build -race -o "$scratch/meshz" ./cmd/meshz
cd "$scratch"
export GORACE=halt_on_error=1
mkdir files
for format in CDF-2 NetCDF-4; do
  for seed in 1 2; do
    ./meshz sample --cells 2000 --levels 8 --format $format --seed $seed -o "files/$format-$seed.nc"
  done
done
./meshz compress --threads 8 --jobs 3 --rel 1e-3 --in-place files
./meshz verify --threads 8 --jobs 3 files
./meshz restore --threads 8 --jobs 3 --in-place files
