#!/usr/bin/env bash
# Builds a .deb, and a portable tarball and wheel for each of amd64 and arm64, in the given folder or in dist/.
# It needs Debian, and prints the path of each.
if [[ $# -gt 0 ]]; then mkdir -p "$1" && out=$(cd "$1" && pwd) || exit 1; fi
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/portable.sh
source scripts/portable.sh
out=${out:-$PWD/dist}
mkdir -p "$out"
umask 022

need dpkg-shlibdeps:dpkg-dev pip.py:python3-pip
scratch_folder
native=$(dpkg --print-architecture)

# c_licences FOLDER copies those of the C libraries.
c_licences() {
  local package
  for package in libhdf5-dev libaec-dev zlib1g-dev; do
    cp "$tools/static-hdf5-$native/usr/share/doc/$package/copyright" "$1/${package%-*}"
  done
  need_from_pypi /usr/bin/python3 "$zig"
  cp "$found"/lib/python*/site-packages/ziglang/LICENSE "$1/zig"
  cp /usr/share/doc/libc6/copyright "$1/libc6" # for the few start-up routines that are linked in
  cp /usr/share/common-licenses/LGPL-2.1 "$1"
}

# with_licences ROOT prints a new folder for the licences of an install, which has Go's.
with_licences() {
  scripts/go-licences.sh "$1/share/doc/meshz/licences"
  echo "$1/share/doc/meshz/licences"
}

tarball() {
  local name=meshz-$version-linux-$1
  tar -C "$scratch" --owner=0 --group=0 --transform "s/^static/$name/" -czf "$out/$name.tar.gz" static
  echo "$out/$name.tar.gz"
}

deb() {
  local root=$scratch/debian/meshz plugins depends flavour
  scripts/install.sh "$root/usr" >/dev/null
  with_licences "$root/usr" >/dev/null
  mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions"
  mv "$root/usr/share/doc/meshz/LICENSE" "$root/usr/share/doc/meshz/copyright"
  gzip -9n "$root/usr/share/man/man1/meshz.1"
  for flavour in serial openmpi mpich; do
    plugins=$root/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)/hdf5/$flavour/plugins
    mkdir -p "$plugins"
    ln -rs "$root/usr/lib/hdf5/plugin/libh5meshz.so" "$plugins"
  done
  mkdir "$root/DEBIAN"
  printf 'Source: meshz\n\nPackage: meshz\nArchitecture: any\n' >"$scratch/debian/control"
  depends=$(cd "$scratch" && dpkg-shlibdeps --warnings=0 -O "$root/usr/bin/meshz" "$root"/usr/lib/hdf5/plugin/*)
  cat >"$root/DEBIAN/control" <<END
Package: meshz
Version: $version
Architecture: $native
Maintainer: ${DEBFULLNAME:-The meshz project}${DEBEMAIL:+ <$DEBEMAIL>}
Section: science
Priority: optional
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#shlibs:Depends=}
Description: error-bounded lossy compressor for unstructured meshes
 Compresses netCDF and HDF5 simulation output by predicting each value from
 its neighbours on the mesh. Includes the HDF5 plugin with which other
 programs read compressed files.
END
  dpkg-deb --root-owner-group -Zgzip --build "$root" "$out/meshz_${version}_$native.deb" >/dev/null
  echo "$out/meshz_${version}_$native.deb"
}

wheel() {
  local processor
  processor=$(processor_of "$1")
  MESHZ_TREE=$scratch/static MESHZ_PROCESSOR=$processor PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -m pip --isolated wheel \
    --quiet --no-index --no-cache-dir --wheel-dir "$out" . >&2
  echo "$out"/meshz-"$version"-*manylinux*"$processor".whl
}

scripts/install.sh --static "$scratch/static" >/dev/null
c_licences "$(with_licences "$scratch/static")"
version=$("$scratch/static/bin/meshz" --version | cut -d' ' -f2)
tarball "$native"
deb
wheel "$native"
for other in amd64 arm64; do
  if [[ $other != "$native" ]]; then
    scripts/build.sh "$scratch/static" $other
    tarball $other
    wheel $other
  fi
done
