#!/usr/bin/env bash
# Builds bin/meshz, its HDF5 plugin and the viewer in a FOLDER, against the HDF5 that pkg-config finds.
# Given an ARCHITECTURE, amd64 or arm64, it builds the portable ones that the packages have.
if [[ $# -lt 1 || $# -gt 2 || $1 == -* ]]; then
  echo "Usage: scripts/build.sh FOLDER [ARCHITECTURE]" >&2
  exit 2
fi
mkdir -p "$1/bin" "$1/lib/hdf5/plugin" && out=$(cd "$1" && pwd) || exit 1
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/portable.sh
source scripts/portable.sh

scripts/build-viewer.sh "$out"
linking=
plugin_linking=(-ldl)
# HDF5 unloads a plugin that is not the one it seeks. The portable build would leave its fork handler behind.
[[ $(uname) != Linux ]] || plugin_linking+=("-Wl,-z,nodelete")
if [[ $# == 2 ]]; then
  use_portable "$2"
  linking="-s -linkmode external -extldflags '$portable_flags'"
  plugin_linking+=(-s)
fi
need_libraries
# Position-independent, so that it is safe with little address space. See internal/support/supervisor.
go build -buildmode=pie -ldflags "$linking" -o "$out/bin/meshz" ./cmd/meshz

read -ra compiler <<<"${CC:-cc}"
"${compiler[@]}" -O2 -Wall -Wextra -fPIC -fvisibility=hidden -shared -pthread \
  -o "$out/lib/hdf5/plugin/libh5meshz.so" h5io/plugin/{shim,helper,unix}.c "${plugin_linking[@]}"
