"""An open dataset stays one file, wherever that is."""

import concurrent.futures
import gc
import gzip
import io
import os
import pickle
import shutil
import subprocess
import tarfile
import threading
import weakref
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray

import meshz


def opened(source, **options):
    return xarray.open_dataset(source, engine="meshz", **options)


@pytest.fixture
def twins(sample):
    """Two files that differ in their values, and in what those mean."""
    for name, seed in ("old.nc", 1), ("new.nc", 2):
        with netCDF4.Dataset(sample(f"plain-{name}", seed), "a") as file:
            file["ssh"].scale_factor = np.float32(seed)
        meshz.compress(f"plain-{name}", name, rel=1e-3)
    return opened("old.nc").ssh.load()


def test_a_replaced_file_gives_old_values_while_it_is_open_and_then_raises(twins):
    ssh = opened("old.nc", cache=False).ssh
    sent = pickle.dumps(ssh)
    os.replace("new.nc", "old.nc")
    xarray.testing.assert_equal(ssh, twins)
    others = [opened("plain-old.nc") for _ in range(40)]
    for late in ssh, pickle.loads(sent):
        with pytest.raises(meshz.MeshzError, match="another file has taken its place"):
            late.load()
    assert others


@pytest.mark.parametrize("as_object", [False, True])
def test_a_file_that_is_written_over_is_not_called_damaged(twins, as_object):
    with open("old.nc", "rb") as file:
        ssh = opened(file if as_object else "old.nc").ssh
        shutil.copyfile("new.nc", "old.nc")
        os.utime("old.nc", (1, 1))
        with pytest.raises(meshz.MeshzError, match="changed") as caught:
            ssh.load()
    assert not isinstance(caught.value, meshz.CorruptError)


@pytest.mark.parametrize("prefix", ["", "plain-"])
def test_an_object_that_changes_on_its_server(twins, serve, prefix):
    server = serve(prefix + "old.nc")
    ssh = opened(server.url).ssh
    server.data = Path(prefix + "new.nc").read_bytes()
    with pytest.raises(meshz.MeshzError, match="changed") as caught:
        ssh.load()
    assert not isinstance(caught.value, meshz.CorruptError)


def edited(name):
    """Another tool leaves meshz's own bookkeeping as it is."""
    with netCDF4.Dataset(name, "a") as file:
        file["maxLevelCell"][:] = 1
    os.utime(name, (1, 1))
    return Path(name).read_bytes()


def test_an_object_that_another_tool_edits_on_its_server(twins, serve):
    server = serve("old.nc")
    levels = opened(server.url).maxLevelCell
    server.data = edited("old.nc")
    for copy in levels, pickle.loads(pickle.dumps(levels)):
        with pytest.raises(meshz.MeshzError, match="changed"):
            copy.load()


def test_a_file_of_fsspecs_that_another_tool_edits(twins):
    levels = opened(pytest.importorskip("fsspec").open("old.nc").open()).maxLevelCell
    sent = pickle.dumps(levels)
    edited("old.nc")
    for copy in levels, pickle.loads(sent):
        with pytest.raises(meshz.MeshzError, match="changed"):
            copy.load()


@pytest.mark.parametrize("cache", ["simplecache", "filecache", "blockcache"])
def test_fsspecs_caches(twins, serve, cache):
    server = serve("old.nc")
    server.others = {"/": None}
    xarray.testing.assert_equal(opened(f"{cache}::{server.url}").ssh, twins)


def test_a_member_of_an_archive_is_not_its_namesake(twins):
    with zipfile.ZipFile("run.zip", "w") as archive:
        archive.write("old.nc", "new.nc")
    with zipfile.ZipFile("run.zip") as archive:
        ssh = opened(archive.open("new.nc")).ssh
    with pytest.raises(TypeError, match="pickle"):
        pickle.dumps(ssh)
    xarray.testing.assert_equal(ssh, twins)


def test_a_buffered_reader_is_read_whatever_is_under_it(twins):
    data = Path("old.nc").read_bytes()
    Path("old.gz").write_bytes(gzip.compress(data))
    with gzip.open("old.gz") as packed:
        for under in io.BytesIO(data), packed:
            xarray.testing.assert_equal(opened(io.BufferedReader(under)).ssh, twins)


def test_a_file_object_is_released_with_its_dataset(twins):
    file = io.BytesIO(Path("old.nc").read_bytes())
    dataset, reference = opened(file), weakref.ref(file)
    dataset.ssh.load()
    del dataset, file
    gc.collect()
    assert reference() is None


def test_an_archive_is_indexed_once(twins, monkeypatch):
    tar = pytest.importorskip("fsspec.implementations.tar").TarFileSystem
    with tarfile.open("run.tar", "w") as archive:
        archive.add("old.nc")
    made, make = [], tar.__init__
    monkeypatch.setattr(tar, "__init__", lambda *words, **options: made.append(make(*words, **options)))
    xarray.testing.assert_equal(opened("tar://old.nc::run.tar").load().ssh, twins)
    assert len(made) == 1


def test_a_path_is_never_a_url(twins):
    shutil.copy("old.nc", "tar::old.nc")
    xarray.testing.assert_equal(opened(Path("tar::old.nc")).ssh, twins)


@pytest.mark.parametrize("status, kind", [(404, meshz.NotFoundError), (503, meshz.MeshzError)])
def test_a_refusal_at_open_names_its_cause(twins, serve, status, kind):
    server = serve("old.nc")
    server.refusal = status
    with pytest.raises(meshz.MeshzError, match=f"run.nc.*{status}") as caught:
        opened(server.url + "?signature=secret")
    assert type(caught.value) is kind and "secret" not in str(caught.value)
    assert caught.value.__context__ is None and caught.value.__cause__ is None  # dask would have to pickle those


def test_an_error_can_be_pickled_with_its_causes():
    with pytest.raises(meshz.NotFoundError) as caught:
        opened("absent.nc")
    assert caught.value.__context__ is None and "absent.nc" in str(pickle.loads(pickle.dumps(caught.value)))


@pytest.mark.parametrize("compact, absent", [(False, 404), (True, 404), (False, 403)])
def test_a_linked_mesh_is_found_beside_a_url(sample, serve, compact, absent):
    os.makedirs("site/run")
    os.mkdir("site/grids")
    sample("site/grids/mesh.nc")
    subprocess.run(["ncks", "-v", "ssh,bottomDepth", "site/grids/mesh.nc", "history.nc"], check=True)
    meshz.compress("history.nc", "site/run/c.nc", rel=1e-3, mesh="site/grids/mesh.nc", link_mesh=True, compact=compact)
    meshz.restore("site/run/c.nc", "r.nc")
    meshz._helper.helper().channel.process.stop()  # so that no plan of this mesh is at hand
    server = serve("site/run/c.nc")
    server.others, server.absent = {"/grids/mesh.nc": None, "/mesh.nc": None}, absent
    mesh = Path("site/grids/mesh.nc").read_bytes()
    shutil.rmtree("site")
    with pytest.raises(meshz.MeshMissingError, match="server has none at ../grids/mesh.nc"):
        opened(server.url).load()
    server.others["/grids/mesh.nc"] = mesh
    xarray.testing.assert_equal(opened(server.url).load(), xarray.load_dataset("r.nc"))


def test_no_link_leads_to_another_server():
    from meshz._urls import Connection

    pytest.importorskip("aiohttp")
    connection = Connection("http://127.0.0.1:1/a/run.nc", {})
    for relative in "../../../x", "//127.0.0.2/x", "http://127.0.0.2/x", "@127.0.0.2/x":
        assert connection.neighbour(relative).startswith("http://127.0.0.1:1/")


def test_threads_fetch_at_the_same_time(twins):
    together = threading.Barrier(4, timeout=300)  # the limit only ends a hang

    class Waiting(io.BytesIO):
        def read(self, size):
            if not self.__dict__.setdefault("has_waited", False):
                self.has_waited = together.wait() >= 0
            return super().read(size)

    data = Path("old.nc").read_bytes()
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        for ssh in pool.map(lambda _: opened(Waiting(data)).ssh.load(), range(4)):
            xarray.testing.assert_equal(ssh, twins)


def test_a_helper_that_dies_has_its_last_words_told(monkeypatch):
    Path("dying").write_text("#!/bin/sh\necho 'out of luck' >&2\nexit 3\n")
    os.chmod("dying", 0o755)
    monkeypatch.setattr(meshz._process, "PROGRAM", os.path.abspath("dying"))
    with pytest.raises(meshz.MeshzError, match="status 3.*out of luck"):
        meshz._helper.Helper()
