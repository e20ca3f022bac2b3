# shellcheck shell=bash disable=SC2154 # setup.sh sets $tools and $found
# Sourced after setup.sh. It sets up builds that have HDF5 2 linked in, and run on any Linux with glibc 2.17.
# Debian unstable has the static libraries, and Zig's C compiler links for an old glibc and for other processors.

zig=ziglang==0.17.1
# shellcheck disable=SC2034 # for those who source this
oldest_macos=12 # that Go runs on

need_zig() {
  need_from_pypi /usr/bin/python3 "$zig"
  zig_program=$(echo "$found"/lib/python*/site-packages/ziglang/zig)
}

processor_of() { if [[ $1 == amd64 ]]; then echo x86_64; else echo aarch64; fi; }

# debian_mirror prints where this system gets Debian's packages, unless MESHZ_DEBIAN_MIRROR names another place.
debian_mirror() {
  local release
  release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016 # apt fills these in
  echo "${MESHZ_DEBIAN_MIRROR:-$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
    awk -v release="$release" '$1 == release && !seen++ { print $2 }')}"
}

# fetch_libraries ARCHITECTURE FOLDER unpacks them there. It leaves the system's own lists of packages alone.
fetch_libraries() (
  mkdir -p "$2/apt/lists/partial"
  cd "$2/apt" || exit
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(debian_mirror) unstable main" >sources.list
  touch status
  apt=(apt-get -qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=- -o Dir::State="$PWD"
    -o Dir::State::Status="$PWD/status" -o Dir::Cache="$PWD" -o APT::Architecture="$1" -o APT::Architectures="$1"
    -o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)")
  "${apt[@]}" update >&2
  "${apt[@]}" download libhdf5-dev libaec-dev zlib1g-dev >&2
  for package in *.deb; do dpkg-deb -x "$package" ..; done
  cd .. && rm -r apt
)

# use_portable ARCHITECTURE makes later builds portable ones for amd64 or arm64. $libraries then has what they link.
use_portable() {
  local processor version
  processor=$(processor_of "$1")
  need pkg-config:pkg-config /usr/share/keyrings/debian-archive-keyring.gpg:debian-archive-keyring
  need_zig
  libraries=$tools/static-hdf5-$1
  if [[ ! -e $libraries/ready ]]; then
    rm -rf "$libraries"
    fetch_libraries "$1" "$libraries"
    touch "$libraries/ready"
  fi
  local folder=$libraries/usr/lib/$processor-linux-gnu
  version=$(sed -n 's/^Version: //p' "$folder/pkgconfig/hdf5-serial.pc")
  if [[ $version != 2.* ]]; then
    echo "Debian unstable now has HDF5 $version, and these scripts are for 2." >&2
    exit 1
  fi

  export GOARCH=$1 CGO_ENABLED=1 PKG_CONFIG_PATH=$libraries
  CC="$zig_program cc -target $processor-linux-gnu.2.17"
  export CC
  $CC -O2 -fPIC -c -o "$libraries/newer_glibc.o" packaging/newer_glibc.c
  printf '%s\n' 'Name: hdf5' 'Description: HDF5, to be linked in' "Version: $version" \
    "Cflags: -I$libraries/usr/include/hdf5/serial" >"$libraries/hdf5.pc"
  # All of HDF5 goes in and is exported, since other people's plugins call it.
  portable_flags="-rdynamic -Wl,--whole-archive $folder/libhdf5_serial.a -Wl,--no-whole-archive"
  portable_flags+=" $folder/libsz.a $folder/libz.a $libraries/newer_glibc.o -lm -ldl"
}
