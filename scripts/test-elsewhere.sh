#!/usr/bin/env bash
# Decodes the golden files in WebAssembly and under wine, and tests the Windows wheel there as a user installs it.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/portable.sh
source scripts/portable.sh

need node:nodejs
scratch_folder
decoders=(./test/decoding ./codec ./internal/coding/{stream,exact,related} ./internal/mesh/derive ./internal/arrays)
golden_with() { CGO_ENABLED=0 go test -count=1 -exec "$1" -run Golden "${decoders[@]}"; }

echo "In WebAssembly:"
# Go passes on only a few kilobytes of environment.
GOOS=js GOARCH=wasm golden_with "env -i PATH=$PATH $(go env GOROOT)/lib/wasm/go_js_wasm_exec"

if [[ $(uname -m) != x86_64 ]]; then
  echo "The tests under wine are skipped, since they need an x86-64 processor."
  exit 0
fi
need wine:wine /usr/lib/wine/wine64:wine64
need_zig
export WINEPREFIX=$scratch/wine WINEDEBUG=-all
export WINEDLLOVERRIDES='mscoree,mshtml=' # or it would try to download Mono and Gecko
trap 'wineserver --kill; rm -rf "$scratch"' EXIT
wineboot --init >/dev/null 2>&1
wineserver --wait
wine winecfg /v win10
wineserver --wait
wineserver --persistent
"$zig_program" cc -target x86_64-windows-gnu -shared -s test/windows/random.c -o "$scratch/bcryptprimitives.dll"
system=$WINEPREFIX/drive_c/windows/system32
[[ -e $system/bcryptprimitives.dll ]] || cp "$scratch/bcryptprimitives.dll" "$system"
wineboot >/dev/null 2>&1 # so that its services hold none of the pipes below

echo "Under wine:"
GOOS=windows GOARCH=amd64 golden_with wine

if ! command -v micromamba >/dev/null; then
  echo "The test of the Windows wheel is skipped, since micromamba is not installed."
  exit 0
fi
need_from_conda --platform=win-64 python=3.12
windows=$scratch/python
cp -r "$found" "$windows"
rm "$windows/DLLs/_wmi.pyd" # which crashes wine
need_from_pypi /usr/bin/python3 pip==25.3
"$found/bin/pip" install --quiet --no-compile --platform win_amd64 --python-version 3.12 --only-binary=:all: \
  --target "$windows/Lib/site-packages" --upgrade pip==25.3 h5py==3.16.0 netCDF4==1.7.6 xarray==2026.12.0 \
  numpy==2.5.5 pytest==9.2.0 colorama==0.4.6 tzdata==2025.2

scripts/install.sh "$scratch/linux" >/dev/null 2>&1
scripts/build-reader.sh "$scratch/reader" windows amd64
cp -r "$scratch/linux/share" "$scratch/reader"
MESHZ_TREE=$scratch/reader MESHZ_PLATFORM=win_amd64 /usr/bin/python3 -B python/backend.py "$scratch"
test/windows/make_files.sh "$scratch/linux/bin/meshz" "$scratch/files"

echo "The Windows wheel:"
export WINEDLLOVERRIDES="$WINEDLLOVERRIDES;ucrtbase=n,b" # NumPy needs more of that than wine has
export WINEPATH="Z:$windows;Z:$windows/Library/bin;Z:$windows/Scripts" LC_ALL=C.UTF-8
# Its standard streams must be pipes.
python() { : | wine "$windows/python.exe" -B "$@" 2>&1 | cat; }
python -m pip install --quiet --no-index "Z:$(echo "$scratch"/meshz-*.whl)"
MESHZ_TEST_FILES=Z:$scratch/files python -m pytest --quiet test/windows
