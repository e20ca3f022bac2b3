"""scripts/test-elsewhere.sh runs these under wine, where pip has installed the Windows wheel."""

import concurrent.futures
import json
import os
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import meshz
import numpy as np
import pytest
import xarray

NAMES = ["large", "compact", "my run/café", "my run/linked"]
READERS = {
    "h5py": "h5py.File(path)['temperature'][:]",
    "netCDF4": "netCDF4.Dataset(path)['temperature'][:].data",
}


@pytest.fixture(autouse=True)
def among_moved_files(tmp_path, monkeypatch):
    shutil.copytree(os.environ["MESHZ_TEST_FILES"], tmp_path / "files", copy_function=shutil.copyfile)
    monkeypatch.chdir(tmp_path / "files")


def run(*line, status=0):
    environment = {name: value for name, value in os.environ.items() if name != "HDF5_PLUGIN_PATH"}
    done = subprocess.run(line, input=b"", capture_output=True, env=environment)
    assert done.returncode == status, done.stderr
    return (done.stdout + done.stderr).decode(errors="replace")


def restored(name, **options):
    shutil.copyfile(f"{name}.restored", "restored.nc")
    return xarray.load_dataset("restored.nc", engine="netcdf4", **options)


@pytest.mark.parametrize("imports", ["meshz, {}", "{}, meshz"])
@pytest.mark.parametrize("reader", READERS)
def test_the_plugin(reader, imports):
    names = [name for name in NAMES if name.isascii() or reader == "h5py"]  # netCDF4 cannot open the other on Windows
    program = f"import {imports.format(reader)}, numpy\nfor i, path in enumerate({[n + '.nc' for n in names]!a}):\n"
    run(sys.executable, "-c", program + f"    numpy.save(str(i), {READERS[reader]})")
    for i, name in enumerate(names):
        assert np.load(f"{i}.npy").tobytes() == restored(name, mask_and_scale=False).temperature.values.tobytes()


def test_the_plugin_says_why_it_fails():
    os.remove("mesh")
    program = "import meshz, h5py; h5py.File('my run/linked.nc')['ssh'][:]"
    assert "its mesh is in" in run(sys.executable, "-c", program, status=1)


def test_another_tool_writes_through_the_plugin():
    xarray.open_dataset("compact.nc", engine="netcdf4").to_netcdf("copy.nc", engine="netcdf4")
    xarray.testing.assert_equal(xarray.load_dataset("copy.nc", engine="meshz"), restored("compact"))


@pytest.mark.parametrize("name", NAMES)
def test_the_engine(name):
    with open(f"{name}.nc", "rb") as file:
        for source in f"{name}.nc", Path(f"{name}.nc").resolve(), file:
            xarray.testing.assert_equal(xarray.load_dataset(source, engine="meshz"), restored(name))
    os.remove(f"{name}.nc")  # which Windows refuses while the helper has it open


def test_threads_and_a_helper_that_dies():
    dataset, want = xarray.open_dataset("large.nc", engine="meshz", cache=False), restored("large")
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        columns = list(pool.map(lambda cell: dataset.salinity[:, cell].values, range(8)))
    np.testing.assert_array_equal(np.stack(columns, 1), want.salinity[:, :8])
    meshz._helper.helper().channel.process.stop()
    np.testing.assert_array_equal(dataset.ssh, want.ssh)


def test_the_commands():
    assert meshz.info("compact.nc", config={"default": {"rel": 0.1}}).compressed
    assert meshz.verify("small.original", "my run/café.nc").status == "ok"
    for _ in range(2):
        meshz.restore("my run/linked.nc", Path("out.nc").resolve(), force=True)
        assert Path("out.nc").read_bytes() == Path("my run/linked.restored").read_bytes()
    assert not list(Path().glob(".meshz*"))
    with pytest.raises(meshz.UnsupportedError, match="full build"):
        meshz.compress("small.original", "c.nc", rel=0.1)
    assert run("meshz", "plugin").startswith("$env:HDF5_PLUGIN_PATH = '")
    assert "2 ok" in run("meshz", "verify", "--include", "*.nc", "my run")


def test_the_viewer_is_served():
    line = [meshz._program.PROGRAM, "view", "--json", "compact.nc"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as server:
        try:
            address = json.loads(server.stdout.readline())["url"].partition("?")[0]
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            assert fetch(address + "url/compact.nc").read() == Path("compact.nc").read_bytes()
        finally:
            server.kill()
