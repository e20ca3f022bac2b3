#!/usr/bin/env bash
# Installs the libraries and the tools that the tests run, then runs the tests. Arguments go to go test.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_test_tools
need qemu-aarch64:qemu-user
if [[ -n ${MESHZ_LONG_TESTS:-} ]]; then
  chosen=$(update-alternatives --query hdf5.pc 2>/dev/null | sed -n 's/^Value: //p') || true
  need gfortran:gfortran nf-config:libnetcdff-dev h5pcc.openmpi:libhdf5-openmpi-dev vtkmodules.py:python3-vtk9
  # The parallel HDF5 makes itself the one that pkg-config finds, but the tests' filters must suit h5py's.
  if [[ -n $chosen && $(readlink /etc/alternatives/hdf5.pc) != "$chosen" ]]; then
    as_root update-alternatives --quiet --set hdf5.pc "$chosen"
  fi
fi

# The end-to-end tests build the program themselves, which Go's cache cannot see.
go test -count=1 -timeout 30m "$@" ./...

echo "With the Go twins of the kernels:"
portable=(./codec ./internal/coding/... ./internal/mesh/derive)
go test -tags purego -run 'Golden|Hazardous|Nearest' "${portable[@]}"
echo "On arm64:"
GOARCH=arm64 CGO_ENABLED=0 go test -exec qemu-aarch64 -run 'Golden|Twins' "${portable[@]}"
