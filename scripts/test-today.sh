#!/usr/bin/env bash
# Tests meshz beside the libraries that users install today, and built against HDF5 2. docs/install.md lists them.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

if ! command -v micromamba >/dev/null; then
  echo "The tests beside today's libraries are skipped, since micromamba is not installed."
  exit 0
fi
need_test_tools
need_from_conda python=3.13 nco=5.3.6 cdo=2.5.0 libnetcdf=4.9.3 hdf5=1.14.6 netcdf-java=5.9.1
programs=$found
need_from_pypi "$programs/bin/python" h5py==3.16.0 netCDF4==1.7.6 xarray==2026.12.0 h5netcdf==1.9.0 \
  hdf5plugin==7.1.0 numpy==2.5.5 scipy==1.18.1 dask==2026.11.0 pytest==9.2.0 \
  distributed==2026.11.0 fsspec==2026.9.0 aiohttp==3.14.5 zarr==3.4.2 meshio==5.3.5 \
  pyfive==1.3.1 virtualizarr==2.8.0 icechunk==2.4.1
packages=$found
need_from_conda hdf5=2.2.0
hdf5=$found
need_from_conda rattler-build=0.63.0 sysroot_linux-64=2.17
builder=$found
scratch_folder

end_to_end() { go test -count=1 -timeout 30m -run "$1" ./test; }

echo "The portable program, beside today's readers and writers:"
scripts/install.sh --static "$scratch/portable" >/dev/null 2>&1
MESHZ_TEST_INSTALL=$scratch/portable MESHZ_TEST_PYTHON=$packages/bin/python \
  MESHZ_TEST_PATH=$packages/bin:$programs/bin:/usr/bin:/bin MESHZ_TEST_NETCDF_JAVA=$programs/lib/java/toolsUI.jar \
  end_to_end 'ThePlugin|Copies|AnotherTool|Bookkeeping|Operators|Annex|Upgrade|PassedOver|BlocksNothing|Todays|GoneOr|Anew'

echo "Built against Debian's HDF5, on what today's h5py writes:"
MESHZ_TEST_PYTHON=$packages/bin/python end_to_end TooNew

echo "On glibc 2.17:"
old=$builder/x86_64-conda-linux-gnu/sysroot/lib64
for line in "sample --format NetCDF-4 -o" "compress --rel 1e-3 --in-place" "restore --in-place"; do
  # shellcheck disable=SC2086 # the line is several words
  "$old/ld-linux-x86-64.so.2" --library-path "$old" "$scratch/portable/bin/meshz" $line "$scratch/a.nc" | tail -n 1
done

echo "The Python package, beside today's:"
MESHZ_TREE=$scratch/portable PYTHONDONTWRITEBYTECODE=1 "$packages/bin/pip" install --quiet --no-index --force-reinstall .
"$packages/bin/python" -B -m pytest --quiet

echo "Built against conda-forge's HDF5 2, beside Debian's readers and writers:"
PKG_CONFIG_PATH=$hdf5/lib/pkgconfig scripts/install.sh "$scratch/source" >/dev/null 2>&1
"$scratch/source/bin/meshz" --version | grep 'HDF5 2\.'
MESHZ_TEST_INSTALL=$scratch/source end_to_end 'RandomFiles|PlainHDF5|NetCDFStructure|NotInstalled|GoldenFilesOf|PassedOver|BlocksNothing'

echo "Our own reader beside HDF5 2, on what today's h5py writes:"
(
  export PKG_CONFIG_PATH=$hdf5/lib/pkgconfig
  use_hdf5
  MESHZ_TEST_INSTALL=$scratch/source MESHZ_TEST_PYTHON=$packages/bin/python end_to_end EveryStructure
)

echo "The conda package:"
"$builder/bin/rattler-build" build --quiet --recipe packaging/conda --channel conda-forge --output-dir "$scratch/channel"
for python in 3.11 3.14; do
  micromamba create --quiet --yes --prefix "$scratch/conda-$python" --override-channels \
    --channel "$scratch/channel" --channel conda-forge meshz xarray netcdf4 "python=$python"
  MESHZ_TEST_CONDA=$scratch/conda-$python end_to_end CondaPackage
done
