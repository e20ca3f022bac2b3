# shellcheck shell=bash
# Sourced by the other scripts. It goes to the project's root, and defines how they install what is missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# The same for every build, so that they all share one cache.
GOFLAGS="$(go env GOFLAGS) -trimpath"
export GOFLAGS
tools=${XDG_CACHE_HOME:-$HOME/.cache}/meshz

as_root() {
  if [[ $EUID == 0 ]]; then "$@"; else sudo "$@"; fi
}

# apt_install PACKAGE... installs Debian packages. It fails where there is no apt, or MESHZ_INSTALL_NOTHING is set.
apt_install() {
  [[ -z ${MESHZ_INSTALL_NOTHING:-} ]] || return 1
  command -v apt-get >/dev/null || return 1
  local apt=(as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  echo "Installing $*" >&2
  "${apt[@]}" update >&2 || echo "The package lists could not be updated; trying those that are here." >&2
  "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

# need_libraries makes sure that pkg-config finds HDF5. It leaves alone one that it finds already.
need_libraries() {
  local missing=()
  command -v pkg-config >/dev/null || missing+=(pkg-config)
  pkg-config --exists hdf5 2>/dev/null || missing+=(libhdf5-dev)
  if ((${#missing[@]})) && ! apt_install "${missing[@]}"; then
    cat >&2 <<'END'
meshz needs pkg-config and HDF5 1.10.7 or later. Install them, then run this again:
  apt:   sudo apt-get install pkg-config libhdf5-dev
  dnf:   sudo dnf install pkgconf hdf5-devel
  brew:  brew install pkgconf hdf5
  conda: conda install -c conda-forge pkg-config hdf5
If they are installed, put the folder of hdf5.pc on PKG_CONFIG_PATH.
END
    exit 1
  fi
  use_hdf5
}

# use_hdf5 ties builds to the HDF5 that pkg-config finds now. Go's cache does not see pkg-config's answers, and would
# link the HDF5 of an earlier build, so they go into flags that it does see. One off the usual paths gets a run path.
use_hdf5() {
  local word identity run_paths=
  identity=$({ pkg-config --modversion hdf5 && pkg-config --cflags --libs hdf5; } | cksum | cut -d' ' -f1)
  for word in $(pkg-config --libs-only-L hdf5); do
    if [[ $word != -L/usr/lib* ]] && compgen -G "${word#-L}/libhdf5*.[sd][oy]*" >/dev/null; then
      run_paths+=" -Wl,-rpath,${word#-L}"
    fi
  done
  export MESHZ_OWN_CPPFLAGS=${MESHZ_OWN_CPPFLAGS-${CGO_CPPFLAGS:-}} MESHZ_OWN_LDFLAGS=${MESHZ_OWN_LDFLAGS-${CGO_LDFLAGS:-}}
  export CGO_CPPFLAGS="$MESHZ_OWN_CPPFLAGS -DMESHZ_HDF5=$identity" CGO_LDFLAGS=$MESHZ_OWN_LDFLAGS$run_paths
}

has_module() {
  /usr/bin/python3 -c "import importlib.util, sys; sys.exit(not importlib.util.find_spec('$1'))" 2>/dev/null
}

# lacking WHAT:PACKAGE... prints the entries whose WHAT is missing. That is a program, a file that starts with /,
# or a module of Debian's Python, written as module.py.
lacking() {
  local entry what
  for entry in "$@"; do
    what=${entry%%:*}
    case $what in
      *.py) has_module "${what%.py}" ;;
      /*) [[ -e $what ]] ;;
      *) PATH=$PATH:/usr/sbin command -v "$what" >/dev/null ;;
    esac || echo "$entry"
  done
}

# need WHAT:PACKAGE... installs the packages of those that are lacking.
need() {
  local entry missing=()
  for entry in $(lacking "$@"); do
    missing+=("${entry#*:}")
  done
  if ((${#missing[@]})) && ! apt_install "${missing[@]}"; then
    echo "Install your system's equivalents of these Debian packages, then run this again: ${missing[*]}" >&2
    exit 1
  fi
}

# The programs beside which the end-to-end tests run meshz.
test_tools=(
  ncdump:netcdf-bin nccopy:netcdf-bin ncgen:netcdf-bin
  h5dump:hdf5-tools h5diff:hdf5-tools h5repack:hdf5-tools h5ls:hdf5-tools
  ncks:nco ncap2:nco ncatted:nco ncrcat:nco ncrename:nco ncra:nco ncpdq:nco ncwa:nco ncdiff:nco
  cdo:cdo cgnscheck:cgns-convert
  /usr/include/exodusII.h:libexodusii-dev /usr/include/netcdf.h:libnetcdf-dev /usr/include/zstd.h:libzstd-dev
  numpy.py:python3-numpy h5py.py:python3-h5py netCDF4.py:python3-netcdf4 scipy.py:python3-scipy
  xarray.py:python3-xarray dask.py:python3-dask meshio.py:python3-meshio h5netcdf.py:python3-h5netcdf
  aiohttp.py:python3-aiohttp requests.py:python3-requests
  pip.py:python3-pip ensurepip.py:python3-venv pytest.py:python3-pytest
  chromium:chromium strace:strace /usr/bin/time:time dpkg-shlibdeps:dpkg-dev git:git script:bsdutils
)

need_test_tools() {
  need_libraries
  need "${test_tools[@]}"
}

# need_from_pypi PYTHON PACKAGE==VERSION... sets $found to a virtual environment that has them.
need_from_pypi() {
  found=$tools/pypi-$(cksum <<<"$*" | cut -d' ' -f1)
  [[ ! -e $found/ready ]] || return 0
  [[ $1 != /usr/bin/python3 ]] || need ensurepip.py:python3-venv
  echo "Installing ${*:2}" >&2
  "$1" -m venv --clear "$found"
  "$found/bin/pip" install --quiet --disable-pip-version-check "${@:2}" >&2
  touch "$found/ready"
}

# need_from_conda PACKAGE=VERSION... sets $found to a conda environment that has them.
need_from_conda() {
  found=$tools/conda-$(cksum <<<"$*" | cut -d' ' -f1)
  [[ ! -e $found/ready ]] || return 0
  echo "Installing $*" >&2
  rm -rf "$found"
  micromamba create --quiet --yes --prefix "$found" --override-channels --channel conda-forge "$@" >&2
  touch "$found/ready"
}

# scratch_folder sets $scratch to a new folder that is removed when the script ends.
scratch_folder() {
  scratch=$(mktemp -d "${TMPDIR:-/tmp}/meshz.XXXXXX")
  trap 'rm -rf "$scratch"' EXIT
}
