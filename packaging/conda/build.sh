#!/usr/bin/env bash
# Installs the command, the plugin where conda's HDF5 looks for it, and the Python package.
# shellcheck disable=SC2154 # the conda builder sets these
set -euo pipefail
export CGO_ENABLED=1 MESHZ_INSTALL_NOTHING=1 PKG_CONFIG_PATH=$PREFIX/lib/pkgconfig
export GOFLAGS=-modcacherw

scripts/install.sh "$PREFIX"
scripts/go-licences.sh licences

# The package finds the program and the plugin at the top of its environment, so it needs no copies of them, and no launcher.
mv "$PREFIX/bin/meshz" program
mkdir -p tree/bin tree/lib/hdf5/plugin tree/share/meshz
touch tree/bin/meshz tree/lib/hdf5/plugin/libh5meshz.so tree/share/meshz/viewer.html
MESHZ_TREE=$PWD/tree "$PYTHON" -m pip install --no-deps --no-build-isolation --no-compile .
mv program "$PREFIX/bin/meshz"
rm -r "$SP_DIR"/meshz/{bin,lib,share}
