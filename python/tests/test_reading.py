import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import meshz

READERS = {
    "h5py": "h5py.File(path)['ssh'][...]",
    "netCDF4": "netCDF4.Dataset(path)['ssh'][...]",
    "h5netcdf": "(file := h5netcdf.File(path, 'r'))['ssh'][...]",
    "xarray": "xarray.open_dataset(path)['ssh'].values",
}


def python(script, **environment):
    """Runs a script in a new process with no other variables."""
    Path("script.py").write_text(script)
    subprocess.run([sys.executable, "script.py"], env=environment, check=True)


@pytest.fixture
def pair(sample):
    meshz.compress(sample(), "c.nc", rel=1e-3)
    meshz.restore("c.nc", "r.nc")
    subprocess.run(["nccopy", "-k", "nc4", "r.nc", "r4.nc"], check=True)


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("library", READERS)
def test_an_import_is_enough_in_either_order(pair, library, first):
    python(f"""
{"import meshz" * first}
import {library}
def read(path): return {READERS[library]}
wanted = read("r4.nc")
import meshz
assert (read("c.nc") == wanted).all()
""")


def test_a_library_that_a_wheel_has_bundled(pair):
    """A second copy of HDF5 under another name, which has started before the import."""
    maps = subprocess.check_output([sys.executable, "-c", "import h5py; print(open('/proc/self/maps').read())"])
    system = next((word for word in maps.decode().split() if "/libhdf5_serial.so" in word), None)
    if not system:
        pytest.skip("this h5py has a bundled HDF5 itself, so every other test covers that")
    shutil.copy(system, "libhdf5-0123abcd.so.103")
    python("""
import ctypes
bundled = ctypes.CDLL("./libhdf5-0123abcd.so.103")
assert bundled.H5Zfilter_avail(50266) <= 0
import meshz
assert bundled.H5Zfilter_avail(50266) == 1
""")


def test_other_plugins_stay_on_the_path():
    script = "import meshz, os; assert os.environ['HDF5_PLUGIN_PATH'].split(':')[1:] == ['/a', '/b']"
    python(script, HDF5_PLUGIN_PATH="/a:/b")


def test_the_filters_of_conda_stay_on_the_path():
    folder = Path("conda/hdf5/lib/plugin").absolute()
    folder.mkdir(parents=True)
    python(
        f"""
import os, subprocess, sys
assert "{folder}" in subprocess.check_output([os.path.dirname(sys.executable) + "/meshz", "plugin"], text=True)
import meshz
assert "{folder}" in os.environ["HDF5_PLUGIN_PATH"].split(":")
""",
        CONDA_PREFIX=str(Path("conda").absolute()),
    )


def test_a_fork_after_the_plugin_was_tried_and_put_back():
    python(f"""
import _ctypes, ctypes, os
_ctypes.dlclose(ctypes.CDLL("{meshz._plugin.FOLDER}/libh5meshz.so")._handle)
if os.fork() == 0:
    os._exit(0)
assert os.wait()[1] == 0
""")


def test_workers_that_never_import_it(pair):
    python("""
import multiprocessing
import h5py
def read(path): return h5py.File(path)["ssh"][...]
if __name__ == "__main__":
    import meshz
    for method in ("fork", "spawn", "forkserver"):
        with multiprocessing.get_context(method).Pool(2) as workers:
            got, wanted = workers.map(read, ["c.nc", "r4.nc"])
        assert (got == wanted).all()
""")


def test_dask_averages_six_months(sample):
    for month in range(6):
        meshz.compress(sample(f"a{month}.nc", seed=1), f"c{month}.nc", rel=1e-3 * (1 + month))
        meshz.restore(f"c{month}.nc", f"r{month}.nc")
    python("""
import xarray
import meshz
def mean(pattern, scheduler):
    with xarray.open_mfdataset(pattern, combine="nested", concat_dim="Time", chunks={"Time": 1}) as months:
        assert months.sizes["Time"] == 12
        return months.temperature.mean("Time").compute(scheduler=scheduler)
if __name__ == "__main__":
    for scheduler in ("threads", "processes"):
        assert mean("c?.nc", scheduler).equals(mean("r?.nc", "synchronous"))
""")
