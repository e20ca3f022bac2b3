import io
import multiprocessing
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import xarray

import meshz

KEEP_FIRST = {"data_vars": "minimal", "coords": "minimal", "compat": "override"}
GOLDEN = sorted((Path(__file__).parents[2] / "testdata").glob("v*/files/*.nc"))


def opened(source, **options):
    return xarray.open_dataset(source, engine="meshz", **options)


def assert_same_values(got, wanted):
    assert set(got.variables) == set(wanted.variables)
    for name, variable in wanted.variables.items():
        assert got[name].shape == variable.shape and got[name].dtype == variable.dtype, name
        np.testing.assert_array_equal(got[name].values, variable.values, name)


@pytest.mark.parametrize("options", [{}, {"compact": True}, {"layout": "opaque"}])
def test_every_kind_of_source_gives_what_restore_does(sample, options):
    meshz.compress(sample(), "c.nc", rel=1e-3, **options)
    meshz.restore("c.nc", "r.nc")
    wanted = xarray.load_dataset("r.nc")
    data = Path("c.nc").read_bytes()
    with open("c.nc", "rb") as file:
        for source in "c.nc", Path("c.nc"), file, io.BytesIO(data):
            with opened(source) as dataset:
                xarray.testing.assert_equal(dataset, wanted)
                xarray.testing.assert_equal(pickle.loads(pickle.dumps(opened(source))), wanted)
    if "layout" not in options:
        xarray.testing.assert_identical(opened("c.nc"), xarray.load_dataset("c.nc", engine="h5netcdf"))


def test_a_file_that_is_not_compressed(sample):
    for source in sample(), io.BytesIO(Path("a.nc").read_bytes()):
        xarray.testing.assert_identical(opened(source), xarray.load_dataset("a.nc"))


def test_it_needs_no_netcdf_library(sample):
    meshz.compress(sample(), "c.nc", rel=1e-3)
    script = """import sys
sys.modules.update(netCDF4=None, h5netcdf=None, h5py=None)
import xarray
print(float(xarray.open_dataset("c.nc", engine="meshz").ssh[0, 5]))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert float(done.stdout) == opened("c.nc").ssh[0, 5] and b"Traceback" not in done.stderr


def test_an_index_past_the_end(sample):
    meshz.compress(sample(), "c.nc", rel=1e-3)
    for index in {"Time": 2}, {"nCells": [5, 99999]}:
        with pytest.raises(IndexError):
            opened("c.nc").ssh.isel(index).load()


def test_all_variables_have_the_same_dask_chunks():
    meshz.sample("a.nc", cells=5000, levels=40, steps=24)
    meshz.compress("a.nc", "c.nc", rel=1e-2)
    dataset = opened("c.nc", chunks={})
    assert dataset.ssh.encoding["chunksizes"][0] != dataset.temperature.encoding["chunksizes"][0]
    assert sum(dataset.chunks["Time"]) == 24


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: f"{path.parts[-3]}-{path.name}")
@pytest.mark.filterwarnings("ignore")
def test_every_golden_file(path):
    meshz.restore(path, "r.nc")
    engine = {"engine": "h5netcdf", "phony_dims": "sort"} if h5py.is_hdf5("r.nc") else {}
    with open(path, "rb") as file:
        assert_same_values(opened(file, decode_cf=False), xarray.load_dataset("r.nc", decode_cf=False, **engine))


def random_index(random, length):
    kind = random.integers(5)
    if kind < 2:
        return int(random.integers(-length, length)) * int(kind)
    if kind == 2:
        return random.integers(length, size=random.integers(1, 5))
    start, stop = sorted(random.integers(length + 1, size=2))
    return slice(start, stop, random.integers(1, 4)) if kind == 3 else slice(None, None, random.choice([1, -1]))


@pytest.mark.parametrize("is_spliced", [False, True])
def test_random_selections_are_those_of_the_restored_file(large, is_spliced):
    random, source, wanted = np.random.default_rng(1), large.small, xarray.load_dataset(large.restored)
    if is_spliced:
        meshz.extract(source, "late.nc", steps=slice(1, None))
        meshz.join(["late.nc", source], "joined.nc")
        source, wanted = "joined.nc", wanted.isel(Time=[1, 2, 0, 1, 2])
    with opened(source) as dataset:
        for _ in range(60):
            name = random.choice(["temperature", "salinity", "ssh", "latCell"])
            selection = {axis: random_index(random, length) for axis, length in wanted[name].sizes.items()}
            xarray.testing.assert_equal(dataset[name].isel(selection), wanted[name].isel(selection))


def test_a_column_and_a_surface_cost_few_bytes(large, serve):
    server, wanted = serve(large.small), xarray.load_dataset(large.restored).temperature
    temperature = opened(server.url).temperature
    assert temperature[0, 0, 0] == wanted[0, 0, 0]  # which fetches the mesh
    stored = meshz.info(large.small)["temperature"].bytes_after
    for selection in {"nCells": 12345}, {"nVertLevels": 0}:
        server.sent = 0
        xarray.testing.assert_equal(temperature.isel(selection), wanted.isel(selection))
        assert 0 < server.sent < stored / 3


def test_a_server_without_ranges_is_asked_once(large, serve):
    server = serve(large.small, has_ranges=False)
    xarray.testing.assert_equal(opened(server.url).ssh, xarray.load_dataset(large.restored).ssh)
    assert server.sent == len(server.data)


def test_a_dropped_connection_is_an_error_and_can_be_tried_again(large, serve):
    server = serve(large.small)
    column = opened(server.url).temperature.isel(nCells=5)
    server.drops = True
    with pytest.raises(meshz.MeshzError, match="run.nc.*try again"):
        column.load()
    with pytest.raises(meshz.MeshzError, match="run.nc.*try again"):
        opened(server.url)
    server.drops = False
    xarray.testing.assert_equal(column, xarray.load_dataset(large.restored).temperature.isel(nCells=5))


def test_a_damaged_tile_spoils_only_its_own_columns(large, serve):
    server, wanted = serve(large.small), xarray.load_dataset(large.restored).temperature[0]
    with h5py.File(large.small) as file:
        chunk = file["temperature"].id.get_chunk_info(0)
    at = chunk.byte_offset + chunk.size - 2000
    server.data = server.data[:at] + b"damage" + server.data[at + 6 :]
    step, refused = opened(server.url).temperature[0], 0
    cells = np.random.default_rng(1).integers(len(step), size=40)
    for cell in cells:
        try:
            xarray.testing.assert_equal(step[cell], wanted[cell])
        except meshz.CorruptError as error:
            assert "run.nc" in str(error) and "temperature" in str(error)
            refused += 1
    assert 0 < refused < len(cells) / 2
    xarray.testing.assert_equal(step[:, 0], wanted[:, 0])


@pytest.fixture
def months(sample):
    for month in range(3):
        meshz.compress(sample(f"a{month}.nc"), f"c{month}.nc", rel=1e-3 * (1 + month))
        meshz.restore(f"c{month}.nc", f"r{month}.nc")

    def mean(pattern, **options):
        run = xarray.open_mfdataset(pattern, combine="nested", concat_dim="Time", **KEEP_FIRST, **options)
        return run.temperature.max("Time")

    return mean("c?.nc", engine="meshz", parallel=True), mean("r?.nc").compute(scheduler="synchronous")


def test_a_run_on_threads(months):
    xarray.testing.assert_equal(months[0].compute(scheduler="threads"), months[1])


def test_a_run_on_a_cluster(months):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=2, dashboard_address=None, host="127.0.0.1"):
        xarray.testing.assert_equal(months[0].compute(), months[1])


def put_values(variable, queue):
    queue.put(variable.values)


def test_a_forked_process_goes_on_with_an_open_file(sample):
    meshz.compress(sample(), "c.nc", rel=1e-3)
    with open("c.nc", "rb") as file:
        ssh, context = opened(file, cache=False).ssh, multiprocessing.get_context("fork")
        wanted, queue = ssh.values, context.Queue()
        child = context.Process(target=put_values, args=(ssh, queue))
        child.start()
        assert (ssh.values == wanted).all() and (queue.get(timeout=300) == wanted).all()
        child.join()


def test_groups_and_short_variables():
    wave = np.sin(np.arange(6000) / 50).reshape(3, -1)
    with netCDF4.Dataset("a.nc", "w") as file:
        axes = [file.createDimension(*axis).name for axis in (("time", None), ("x", 2000))]
        file.createVariable("whole", ">f4", axes, endian="big")[:] = wave
        file.createGroup("inner").createVariable("short", "f8", axes, fill_value=-9)[:2] = wave[:2]
    meshz.compress("a.nc", "c.nc", config={"variables": {"whole": {"abs": 0.01}, "/inner/short": {"abs": 0.01}}})
    short = opened("c.nc", group="inner").short
    assert np.abs(short[:2] - wave[:2]).max() <= 0.01 and short[2:].isnull().all() and len(short) == 3
    assert np.abs(opened("c.nc").whole[1, 5:9] - wave[1, 5:9]).max() <= 0.01
    if hasattr(xarray, "open_datatree"):
        tree = xarray.open_datatree("c.nc", engine="meshz")
        xarray.testing.assert_identical(tree, xarray.open_datatree("c.nc", engine="h5netcdf"))


def test_a_linked_mesh_is_found_however_late_it_is_named(monkeypatch):
    meshz.sample("a.nc", cells=731, levels=2, steps=2)  # no helper knows this mesh yet
    subprocess.run(["ncks", "-v", "ssh", "a.nc", "history.nc"], check=True)
    meshz.compress("history.nc", "c.nc", rel=1e-3, mesh="a.nc", link_mesh=True)
    meshz.restore("c.nc", "r.nc")
    wanted = xarray.load_dataset("r.nc").ssh
    os.mkdir("far")
    shutil.move("a.nc", "far")
    ssh = opened("c.nc").ssh
    with pytest.raises(meshz.MeshMissingError, match="mesh="):
        ssh.load()
    with h5py.File("c.nc") as file:
        with pytest.raises(OSError):
            file["ssh"][...]
        monkeypatch.setenv("MESHZ_MESH_PATH", os.path.abspath("far"))
        assert (file["ssh"][...] == wanted).all()
    xarray.testing.assert_equal(ssh, wanted)
    monkeypatch.delenv("MESHZ_MESH_PATH")
    xarray.testing.assert_equal(opened("c.nc", mesh="far/a.nc").ssh, wanted)


def test_what_it_opens_can_be_saved(sample):
    meshz.compress(sample(), "c.nc", rel=1e-3, compact=True)
    part = opened("c.nc").isel(Time=[1])
    for engine in "netcdf4", "h5netcdf":
        part.to_netcdf(f"{engine}.nc", engine=engine)
        xarray.testing.assert_equal(xarray.load_dataset(f"{engine}.nc"), part)


@pytest.mark.filterwarnings("ignore")
def test_what_it_opens_can_be_saved_as_zarr(sample):
    pytest.importorskip("zarr")
    meshz.compress(sample(), "c.nc", rel=1e-3)
    opened("c.nc", chunks={}).to_zarr("c.zarr")
    xarray.testing.assert_equal(xarray.open_zarr("c.zarr"), opened("c.nc"))


@pytest.mark.parametrize("engine", ["meshz", "netcdf4"])
def test_to_netcdf_counts_the_earlier_error(sample, engine):
    original = xarray.load_dataset(sample())
    first = meshz.to_netcdf(original, "first.nc", rel=1e-3)
    assert first.file == "first.nc" and first["temperature"].mesh
    step = xarray.open_dataset("first.nc", engine=engine).isel(Time=[1])
    with pytest.warns(meshz.MeshzWarning, match="^second.nc: temperature lost precision"):
        meshz.to_netcdf(step, "second.nc", config={"variables": {"temperature": {"abs": 0.125}}})
    second = opened("second.nc")
    assert second.temperature.meshz_error_bound == first["temperature"].bound + 0.125
    assert second.ssh.meshz_error_bound == first["ssh"].bound
    assert abs(second.temperature - original.temperature[1]).max() <= second.temperature.meshz_error_bound
    assert "meshz_mesh" in step.temperature.attrs

    with pytest.raises(meshz.MeshzError, match="^second.nc: .*exists"):
        meshz.to_netcdf(step.ssh, "second.nc", rel=1e-2)
    assert sorted(os.listdir()) == ["a.nc", "first.nc", "second.nc"]
    assert os.stat("second.nc").st_mode == os.stat("a.nc").st_mode


def scaled(dataset):
    with xarray.set_options(keep_attrs=True):
        return dataset.assign(ssh=dataset.ssh * 1000)


def assigned(dataset):
    dataset.ssh.load()[0] += 1
    return dataset


@pytest.mark.parametrize("change", [scaled, assigned, None])
@pytest.mark.filterwarnings("ignore")
def test_to_netcdf_counts_only_for_unchanged_values(sample, change):
    meshz.compress(sample(), "c.nc", config={"variables": {"ssh": {"abs": 0.25}}})
    dataset = opened("c.nc").isel(Time=[1]).load()
    meshz.to_netcdf(change(dataset) if change else dataset, "d.nc", config={"variables": {"ssh": {"abs": 0.125}}})
    ssh = opened("d.nc").ssh
    assert (ssh.meshz_error_bound, "meshz_lossy" in ssh.attrs) == ((0.125, True) if change else (0.375, False))


@pytest.mark.parametrize("encoding", [{"dtype": "int16", "scale_factor": 0.5}, {"least_significant_digit": 0}, None])
def test_to_netcdf_drops_a_bound_that_rounding_or_another_tool_has_broken(sample, encoding):
    meshz.compress(sample(), "c.nc", rel=1e-3)
    if encoding is None:
        with netCDF4.Dataset("c.nc", "a") as file:
            file["ssh"][0] = file["ssh"][0] + 1
    dataset = xarray.open_dataset("c.nc", engine="meshz")
    dataset.ssh.encoding.update(encoding or {})
    with pytest.warns(meshz.MeshzWarning, match="ssh came from lossy values"):
        meshz.to_netcdf(dataset, "d.nc", rel=1e-3)
    assert "meshz_lossy" in xarray.open_dataset("d.nc", engine="meshz").ssh.attrs


def test_to_netcdf_warns_of_doubt():
    noise = xarray.Dataset({"sd": (("a", "b"), np.random.default_rng(1).random((5000, 20)))})
    with pytest.warns(meshz.MeshzWarning, match="sd stayed exact"):
        meshz.to_netcdf(noise, "c.nc", rel=1e-3)


@pytest.mark.filterwarnings("ignore")
def test_to_netcdf_takes_a_compact_file_from_h5netcdf(sample):
    meshz.compress(sample(), "c.nc", rel=1e-3, compact=True)
    assert meshz.to_netcdf(xarray.open_dataset("c.nc", engine="h5netcdf"), "d.nc", rel=1e-2)["ssh"].lossy
