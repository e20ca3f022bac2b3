#!/usr/bin/env bash
# Builds a self-contained tarball, a .deb and a wheel in the given folder, or in dist/. It needs Debian or Ubuntu.
if [[ $# -gt 0 ]]; then mkdir -p "$1" && out=$(cd "$1" && pwd) || exit 1; fi
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
out=${out:-$PWD/dist}
mkdir -p "$out"
umask 022

need dpkg-shlibdeps:dpkg-dev pip.py:python3-pip
scratch_folder
architecture=$(dpkg --print-architecture)

# go_licences FOLDER copies the licences of Go and of the modules that are linked in.
go_licences() {
  local module folder file
  cp "$(go env GOROOT)/LICENSE" "$1/go"
  go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/meshz | sort -u |
    while read -r module folder; do
      find "$folder" -type f \( -iname 'licen[sc]e*' -o -iname 'notice*' -o -ipath '*/licenses/*' \) | sort |
        while read -r file; do
          printf '%s:\n\n%s\n\n' "$module${file#"$folder"}" "$(cat "$file")"
        done >"$1/${module//\//_}"
    done
}

# c_licences FOLDER copies those of the C libraries.
c_licences() {
  local package
  for package in libhdf5-dev libaec-dev zlib1g-dev libc6-dev libgcc-s1; do
    cp "/usr/share/doc/$package/copyright" "$1/${package%-*}"
  done
  cp /usr/share/common-licenses/{LGPL-2.1,GPL-3} "$1"
}

# with_licences ROOT prints a new folder for the licences of an install, which has Go's.
with_licences() {
  mkdir "$1/share/doc/meshz/licences"
  go_licences "$1/share/doc/meshz/licences"
  echo "$1/share/doc/meshz/licences"
}

tarball() {
  local name=meshz-$version-linux-$architecture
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
Architecture: $architecture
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
  dpkg-deb --root-owner-group -Zgzip --build "$root" "$out/meshz_${version}_$architecture.deb" >/dev/null
  echo "$out/meshz_${version}_$architecture.deb"
}

wheel() {
  MESHZ_TREE=$scratch/static PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -m pip --isolated wheel \
    --quiet --no-index --no-cache-dir --wheel-dir "$out" . >&2
  echo "$out"/meshz-"$version"-*manylinux*.whl
}

scripts/install.sh --static "$scratch/static" >/dev/null
c_licences "$(with_licences "$scratch/static")"
version=$("$scratch/static/bin/meshz" --version | cut -d' ' -f2)
tarball
deb
wheel
