import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import meshz

virtualizarr = pytest.importorskip("virtualizarr")
icechunk = pytest.importorskip("icechunk")
xarray = pytest.importorskip("xarray")
stores = pytest.importorskip("obstore.store")
registries = pytest.importorskip("obspec_utils.registry")

pytestmark = pytest.mark.filterwarnings("ignore:.*(Numcodecs|specification|deprecated)")
ALONG_TIME = dict(data_vars="minimal", coords="minimal", compat="override")


def local():
    return registries.ObjectStoreRegistry({"file://": stores.LocalStore()})


def virtual(name):
    return virtualizarr.open_virtual_dataset(
        Path(name).resolve().as_uri(), registry=local(), parser=meshz.zarr.Parser()
    )


def as_zarr(url, registry):
    return xarray.open_zarr(meshz.zarr.Parser()(url, registry), consolidated=False, zarr_format=3, chunks=None)


def restored(name):
    meshz.restore(name, "restored.nc", force=True)
    return xarray.load_dataset("restored.nc")


def assert_same(got, want):
    assert set(got.variables) == set(want.variables)
    for name in want.variables:
        assert got[name].dims == want[name].dims
        np.testing.assert_array_equal(got[name].values, want[name].values, name)


@pytest.mark.parametrize("options", [{}, {"compact": True}, {"layout": "opaque"}, {"in_place": True}])
def test_every_variable_has_its_restored_values(sample, options):
    name = meshz.compress(sample(), None if "in_place" in options else "c.nc", rel=1e-3, **options).output or "a.nc"
    assert_same(as_zarr(Path(name).resolve().as_uri(), local()), restored(name))


@pytest.mark.parametrize("name", sorted(Path(__file__).parents[2].glob("testdata/v*/files/facts*.nc")), ids=str)
def test_bases_and_spliced_chunks(name):
    assert_same(as_zarr(name.as_uri(), local()), restored(name))


def split(sample):
    whole = xarray.load_dataset(sample("whole.nc"), mask_and_scale=False)
    whole[["temperature", "ssh", "xtime"]].to_netcdf("history.nc")
    whole[["latCell", "lonCell"]].to_netcdf("mesh.nc", unlimited_dims=())


def test_a_file_in_an_object_store_with_its_mesh_beside_it(sample):
    split(sample)
    meshz.compress("history.nc", "c.nc", rel=1e-3, mesh="mesh.nc", link_mesh=True)
    want, bucket = restored("c.nc"), stores.MemoryStore()
    for name in "c.nc", "mesh.nc":
        bucket.put(f"run/{name}", Path(name).read_bytes())
        os.remove(name)
    assert_same(as_zarr("memory://bucket/run/c.nc", registries.ObjectStoreRegistry({"memory://bucket": bucket})), want)


READ_AGAIN = """
import icechunk, numpy, sys, xarray
repository = icechunk.Repository.open(
    icechunk.local_filesystem_storage("repository"), authorize_virtual_chunk_access={sys.argv[1]: None}
)
run = xarray.open_zarr(repository.readonly_session("main").store, consolidated=False, chunks=None)
numpy.save("got.npy", run.temperature.values)
"""


def test_a_run_with_other_bounds_and_meshes_in_other_places(sample):
    split(sample)
    meshz.compress("whole.nc", "0.nc", rel=1e-2)
    meshz.compress("history.nc", "1.nc", rel=1e-4, mesh="whole.nc", link_mesh=True)
    meshz.compress("history.nc", "2.nc", abs=0.1, mesh="whole.nc", predictor="kriging")
    names = ["0.nc", "1.nc", "2.nc"]
    run = xarray.concat([virtual(name)[["temperature"]] for name in names], "Time", **ALONG_TIME)
    assert "meshz_error_bound" not in run.temperature.attrs

    here, config = Path.cwd().as_uri() + "/", icechunk.RepositoryConfig.default()
    config.set_virtual_chunk_container(
        icechunk.VirtualChunkContainer(here, icechunk.local_filesystem_store(os.getcwd()))
    )
    repository = icechunk.Repository.create(icechunk.local_filesystem_storage("repository"), config)
    repository.save_config()
    session = repository.writable_session("main")
    run.vz.to_icechunk(session.store)
    session.commit("A run")
    subprocess.run([sys.executable, "-c", READ_AGAIN, here], check=True)
    np.testing.assert_array_equal(np.load("got.npy"), np.concatenate([restored(n).temperature.values for n in names]))


def months(lengths, **options):
    """Writes files with a lossy, an exact and a tiny variable along time, and returns what they restore to."""
    for month, steps in enumerate(lengths):
        meshz.sample("a.nc", cells=3000, levels=20, steps=steps, force=True)
        plain = xarray.load_dataset("a.nc")[["temperature", "xtime", "latCell", "lonCell"]]
        plain = plain.assign(wet=(plain.temperature > 9 + month).astype("i8"), Time=np.arange(steps) + 40.0 * month)
        plain.temperature.attrs["valid_max"] = np.inf
        meshz.to_netcdf(plain, f"{month}.nc", rel=1e-3, **options)
    return xarray.concat([restored(f"{month}.nc") for month in range(len(lengths))], "Time", **ALONG_TIME)


def new_store():
    here, config = Path.cwd().as_uri() + "/", icechunk.RepositoryConfig.default()
    files = icechunk.local_filesystem_store(os.getcwd())
    config.set_virtual_chunk_container(icechunk.VirtualChunkContainer(here, files))
    repository = icechunk.Repository.create(icechunk.in_memory_storage(), config, {here: None})
    return repository.writable_session("main").store


@pytest.mark.parametrize("compact", [False, True])
def test_months_of_any_length_join_with_single_steps(compact):
    want, store = months([5, 3], single_steps=True, compact=compact), new_store()
    virtual("0.nc").vz.to_icechunk(store)
    virtual("1.nc").drop_vars(["latCell", "lonCell"] if compact else []).vz.to_icechunk(store, append_dim="Time")
    assert_same(xarray.open_zarr(store, consolidated=False, chunks=None), want)


@pytest.mark.parametrize("name", ["temperature", "wet"])
def test_nothing_is_appended_to_a_chunk_that_is_partly_full(name):
    want, store = months([5, 5]), new_store()
    virtual("0.nc")[[name]].vz.to_icechunk(store)
    np.testing.assert_array_equal(xarray.open_zarr(store, consolidated=False)[name], want[name][:5])
    with pytest.raises(NotImplementedError, match="different codecs"):
        virtual("1.nc")[[name]].vz.to_icechunk(store, append_dim="Time")


def test_files_on_other_meshes_are_not_joined(sample):
    meshz.compress(sample(), "0.nc", rel=1e-3)
    moved = xarray.load_dataset("a.nc")
    meshz.to_netcdf(moved.assign(latCell=moved.latCell * 0.9), "1.nc", rel=1e-3)
    with pytest.raises(NotImplementedError, match="different codecs"):
        xarray.concat([virtual(name)[["temperature"]] for name in ("0.nc", "1.nc")], "Time", **ALONG_TIME)


def test_what_zarr_writes_loses_nothing(sample):
    import zarr

    meshz.compress(sample(), "c.nc", rel=1e-2)
    part = as_zarr(Path("c.nc").resolve().as_uri(), local())[["ssh"]].isel(nCells=slice(None, None, -3)).load()
    part.to_zarr("part.zarr", consolidated=False)
    os.remove("c.nc")
    array, want = zarr.open_array("part.zarr/ssh"), part.ssh.values.copy()
    assert array.compressors[0].to_dict()["name"] == "meshz"
    array[1, 5:9] = want[1, 5:9] = np.pi
    np.testing.assert_array_equal(array[:], want)


def test_a_mesh_that_has_moved_and_a_damaged_chunk(sample, monkeypatch):
    meshz.compress(sample(), "c.nc", rel=1e-3)
    settings = virtual("c.nc").ssh.data.metadata.codecs[-1].to_dict()["configuration"]
    place = next(iter(virtual("c.nc").ssh.data.manifest.dict().values()))
    chunk, want = Path("c.nc").read_bytes()[place["offset"] :][: place["length"]], restored("c.nc").ssh.values
    monkeypatch.setattr(meshz._zarr_codec, "_helpful", {})
    codec = meshz.zarr.Codec(tuple(settings["parameters"]), os.path.abspath("gone.nc"))
    with pytest.raises(meshz.MeshMissingError, match="MESHZ_MESH_PATH"):
        codec._decode(chunk)
    monkeypatch.setenv("MESHZ_MESH_PATH", ".")
    assert codec._decode(chunk).values.tobytes() == want.tobytes()
    with pytest.raises(meshz.CorruptError):
        codec._decode(chunk[:-1] + b"?")
