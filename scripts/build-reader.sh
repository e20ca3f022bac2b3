#!/usr/bin/env bash
# Builds the meshz that only reads, and its HDF5 plugin, for another system.
if [[ $# != 3 || ! $2 =~ ^(windows|darwin)$ ]]; then
  echo "Usage: scripts/build-reader.sh FOLDER (windows | darwin) (amd64 | arm64)" >&2
  exit 2
fi
mkdir -p "$1/bin" "$1/lib/hdf5/plugin" && out=$(cd "$1" && pwd) || exit 1
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/portable.sh
source scripts/portable.sh

GOOS=$2 GOARCH=$3 CGO_ENABLED=0 go build -ldflags=-s -o "$out/bin/" ./cmd/meshz

need_zig
scratch_folder
compile=("$zig_program" cc -O2 -s -Wall -Wextra -Werror -shared h5io/plugin/{shim,helper}.c)
if [[ $2 == windows ]]; then
  plugin=h5meshz.dll
  compile+=(-target "$(processor_of "$3")-windows-gnu" h5io/plugin/windows.c)
else
  plugin=libh5meshz.so
  compile+=(-target "$(processor_of "$3")-macos.$oldest_macos.0" -fvisibility=hidden h5io/plugin/unix.c)
  compile+=("-Wl,-install_name,@rpath/$plugin")
fi
"${compile[@]}" -o "$scratch/$plugin"
cp "$scratch/$plugin" "$out/lib/hdf5/plugin"
