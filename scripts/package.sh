#!/usr/bin/env bash
# Builds a .deb, and an archive and a wheel for each system and processor, in the given folder or in dist/.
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
  need_zig
  cp "${zig_program%/*}/LICENSE" "$1/zig"
  cp /usr/share/doc/libc6/copyright "$1/libc6" # for the few start-up routines that are linked in
  cp /usr/share/common-licenses/LGPL-2.1 "$1"
}

# with_licences ROOT prints a new folder for the licences of an install, which has Go's.
with_licences() {
  scripts/go-licences.sh "$1/share/doc/meshz/licences"
  echo "$1/share/doc/meshz/licences"
}

# tarball TREE PLATFORM packs one of the scratch folder's installs.
tarball() {
  local name=meshz-$version-$2
  tar -C "$scratch" --owner=0 --group=0 --transform "s/^$1/$name/" -czf "$out/$name.tar.gz" "$1"
  echo "$out/$name.tar.gz"
}

zipped() {
  local name=meshz-$version-$2
  cp -r "$scratch/$1" "$scratch/$name"
  /usr/bin/python3 -m zipfile --create "$out/$name.zip" "$scratch/$name"
  echo "$out/$name.zip"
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

# wheel TREE TAG
wheel() {
  MESHZ_TREE=$scratch/$1 MESHZ_PLATFORM=$2 /usr/bin/python3 -B python/backend.py "$out"
  echo "$out/meshz-$version-py3-none-$2.whl"
}

# reader SYSTEM ARCHITECTURE makes the install "reader", with the viewer and the manual of the portable one.
reader() {
  local licences
  rm -rf "$scratch/reader"
  scripts/build-reader.sh "$scratch/reader" "$1" "$2"
  mkdir "$scratch/reader/share"
  cp -r "$scratch"/static/share/{doc,meshz} "$scratch/reader/share"
  rm -r "$scratch/reader/share/doc/meshz/licences"
  licences=$(GOOS=$1 CGO_ENABLED=0 with_licences "$scratch/reader")
  cp "${zig_program%/*}/LICENSE" "$licences/zig"
  [[ $1 != windows ]] || cp "${zig_program%/*}/lib/libc/mingw/COPYING" "$licences/mingw-w64"
}

linux_packages() {
  tarball static "linux-$1"
  wheel static "manylinux2014_$(processor_of "$1")"
}

scripts/install.sh --static "$scratch/static" >/dev/null
c_licences "$(with_licences "$scratch/static")"
version=$("$scratch/static/bin/meshz" --version | cut -d' ' -f2)
linux_packages "$native"
deb
for architecture in amd64 arm64; do
  if [[ $architecture != "$native" ]]; then
    scripts/build.sh "$scratch/static" $architecture
    linux_packages $architecture
  fi
  reader darwin $architecture
  tarball reader "macos-$architecture"
  wheel reader "macosx_${oldest_macos}_0_${architecture/amd64/x86_64}"
done
reader windows amd64
zipped reader windows-amd64
wheel reader win_amd64
