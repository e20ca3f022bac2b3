"""The netcdf4 engine judges what the helper says of a file."""

import re
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import xarray

import meshz

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "test/python"))
import random_netcdf  # noqa: E402
import series  # noqa: E402

SUFFIXES = {".nc", ".e", ".ex2", ".exo", ".sww", ".h5", ".hdf", ".xmdf"}
REAL = sorted(path for path in (ROOT.parent / "shared/data").glob("*/*") if path.suffix in SUFFIXES)

# Older ones number their made-up dimensions otherwise, and crash on some of these files.
IS_RECENT = tuple(map(int, re.findall(r"\d+", netCDF4.__netcdf4libversion__))) >= (4, 9, 3)

pytestmark = pytest.mark.filterwarnings("ignore")


def groups_of(group):
    return [group.path, *(path for child in group.groups.values() for path in groups_of(child))]


def assert_as_netcdf4_has_it(path, judged=None):
    if not IS_RECENT:
        pytest.skip("the judge is netCDF 4.9.3 or later, which scripts/test-today.sh installs")
    with netCDF4.Dataset(judged or path) as file:
        for group in groups_of(file):
            wanted = xarray.open_dataset(xarray.backends.NetCDF4DataStore(file, group), decode_cf=False)
            with xarray.open_dataset(path, engine="meshz", group=group, decode_cf=False) as got:
                assert_same_group(got, wanted)


def assert_same_group(got, wanted):
    assert got.encoding["unlimited_dims"] == wanted.encoding["unlimited_dims"]
    assert_same_attributes(got, wanted)
    assert set(wanted.variables) <= set(got.variables)  # netCDF passes over types that have no name
    for name, variable in wanted.variables.items():
        assert_same_variable(got.variables[name], variable)


def assert_same_attributes(got, wanted):
    ours, theirs = ({k: v for k, v in owner.attrs.items() if "meshz" not in k} for owner in (got, wanted))
    assert repr({name: ours.get(name) for name in theirs}) == repr(theirs)
    assert all(np.asarray(ours[name]).dtype.kind in "Vif" for name in ours.keys() - theirs.keys())


def assert_same_variable(got, wanted):
    assert (got.dims, got.shape) == (wanted.dims, wanted.shape)
    assert_same_attributes(got, wanted)
    ours, theirs = got.values, wanted.values
    if ours.dtype.kind in "OV":
        assert repr(ours.tolist()) == repr(theirs.tolist())
    else:
        assert ours.dtype == theirs.dtype.newbyteorder("=")
        np.testing.assert_array_equal(ours, theirs)


def assert_compressed_is_as_restored(path, **options):
    meshz.compress(path, "c.nc", rel=1e-3, force=True, **options)
    meshz.restore("c.nc", "r.nc", force=True)
    assert_as_netcdf4_has_it("c.nc", "r.nc")


@pytest.mark.parametrize("path", REAL, ids=lambda path: path.name)
def test_real_files(path):
    assert_as_netcdf4_has_it(path)
    assert_compressed_is_as_restored(path)


@pytest.mark.parametrize("kind", [*series.NETCDF, *series.HDF5])
def test_every_convention(kind):
    series.write(kind, "a.nc", range(3), 0)
    assert_compressed_is_as_restored("a.nc", compact=True)


@pytest.mark.parametrize("seed", range(40))
def test_random_netcdf_files(seed):
    random_netcdf.write_file(np.random.default_rng(seed), Path("a.nc"))
    assert_as_netcdf4_has_it("a.nc")


def test_links_to_groups_are_groups():
    with h5py.File("a.h5", "w") as file:
        file["a/values"] = np.arange(3.0)
        file["hard"], file["soft"] = file["a"], h5py.SoftLink("/a")
        file["z/values"] = np.arange(5.0)
    assert_as_netcdf4_has_it("a.h5")


def test_links_in_a_circle_or_without_end_are_passed_over():
    with h5py.File("a.h5", "w") as file:
        file["0/values"] = [1, 2]
        file["0/up"] = file["/"]
        for depth in range(1, 50):
            file[f"{depth}/left"] = file[f"{depth}/right"] = h5py.SoftLink(f"/{depth - 1}")
    assert list(xarray.open_dataset("a.h5", engine="meshz", group="1/left")["values"]) == [1, 2]


def test_a_variable_of_no_type_is_left_out_with_a_warning():
    with h5py.File("a.h5", "w") as file:
        file["kept"] = [1, 2]
        file["pointers"] = np.array([file["kept"].ref], h5py.ref_dtype)
    with pytest.warns(meshz.MeshzWarning, match="pointers is left out"):
        assert list(xarray.open_dataset("a.h5", engine="meshz")) == ["kept"]


def test_the_library_reads_what_our_own_reader_cannot():
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("scaled", data=np.arange(99), scaleoffset=0)
    with open("a.h5", "rb") as file:
        assert xarray.open_dataset(file, engine="meshz").scaled[98] == 98
