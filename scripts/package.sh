#!/usr/bin/env bash
# Builds a tarball and a .deb in the given folder, or in dist/.
if [[ $# -gt 0 ]]; then mkdir -p "$1" && out=$(cd "$1" && pwd) || exit 1; fi
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
out=${out:-$PWD/dist}
mkdir -p "$out"
umask 022

need dpkg-shlibdeps:dpkg-dev
scratch_folder
root=$scratch/debian/meshz
scripts/install.sh "$root/usr" >/dev/null
version=$("$root/usr/bin/meshz" --version | cut -d' ' -f2)
architecture=$(dpkg --print-architecture)

name=meshz-$version-linux-$architecture
tar -C "$root" --owner=0 --group=0 --transform "s/^usr/$name/" -czf "$out/$name.tar.gz" usr

mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions"
mv "$root/usr/share/doc/meshz/LICENSE" "$root/usr/share/doc/meshz/copyright"
mkdir "$root/DEBIAN"
printf 'Source: meshz\n\nPackage: meshz\nArchitecture: any\n' >"$scratch/debian/control"
depends=$(cd "$scratch" && dpkg-shlibdeps -O "$root/usr/bin/meshz" "$root/usr/lib/hdf5/plugin/libh5meshz.so")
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
printf '%s\n' "$out/$name.tar.gz" "$out/meshz_${version}_$architecture.deb"
