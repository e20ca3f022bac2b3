import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import meshz


def test_there_and_back(sample):
    result = meshz.compress(sample(), "c.nc", rel=1e-3)
    assert result.status == "compressed" and result.ratio > 1
    assert result["temperature"].lossy and result["latCell"].reason
    measured = meshz.verify("a.nc", "c.nc")["temperature"]
    assert measured.ok and 0 < measured.max_error <= result["temperature"].bound
    described = meshz.info("c.nc")
    assert described.compressed and described.meshes[0].points > 0
    assert meshz.restore("c.nc", "part.nc", variables=["ssh"], time=0).status == "restored"
    assert meshz.info("part.nc")["ssh"].shape[0] == 1
    assert meshz.restore("c.nc", in_place=True).status == "restored"
    assert meshz.restore("c.nc", in_place=True).status == "skipped"


def test_configs(sample):
    path = sample("-a b.nc")
    result = meshz.compress(path, "c.nc", config={"variables": {"ssh": {"abs": np.float32(0.5)}}})
    assert [variable.name for variable in result.variables if variable.lossy] == ["ssh"]
    suggestion = meshz.suggest(path, rel=1e-2)
    proposed = next(variable.abs for variable in suggestion.variables if variable.name == "ssh")
    assert meshz.compress(path, in_place=True, config=suggestion)["ssh"].bound == proposed


def test_failures_have_kinds(sample):
    with pytest.raises(FileNotFoundError, match="nowhere.nc"):
        meshz.info("nowhere.nc")
    with pytest.raises(meshz.NotFoundError, match="nowhere.nc"):
        meshz.compress("nowhere.nc", "c.nc", rel=0.1)
    with pytest.raises(ValueError, match="give a bound"):
        meshz.compress(sample(), "c.nc")
    with pytest.raises(meshz.UsageError, match="folder"):
        meshz.verify(".")
    meshz.compress("a.nc", "c.nc", rel=1e-2)
    with pytest.raises(meshz.MeshzError, match="exceeds") as caught:
        meshz.verify("a.nc", "c.nc", rel=1e-4)
    assert not caught.value.result["ssh"].ok
    Path("c.nc").write_bytes(Path("c.nc").read_bytes()[:20000])
    with pytest.raises(meshz.CorruptError, match="truncated"):
        meshz.verify("c.nc")


def test_warnings_reach_the_caller(sample):
    with pytest.warns(meshz.MeshzWarning, match="misspelt") as caught:
        meshz.compress(sample(), "c.nc", config={"variables": {"misspelt": "lossless"}})
    assert caught[0].filename == __file__


def test_paths_may_be_bytes_and_need_not_be_utf8(sample):
    name, small = b"oc\xe9an.nc", b"\xff.nc"
    os.rename(sample(), name)
    result = meshz.compress(name, small, rel=1e-3, mesh=name)
    assert (os.fsencode(result.file), os.fsencode(result.output)) == (name, small)
    assert meshz.verify(os.fsdecode(name), small)["ssh"].ok
    meshz.restore(small, "r.nc", variables=[b"ssh"])
    assert meshz.info("r.nc")["ssh"].lossy


def test_running_out_of_memory_is_no_usage_error():
    script = "import meshz, resource; resource.setrlimit(resource.RLIMIT_AS, (400 << 20,) * 2); meshz.info('a.nc')"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    last = done.stderr.strip().splitlines()[-1]
    assert "MeshzError" in last and "out of memory" in last


def test_the_filters_of_other_packages_are_used():
    pytest.importorskip("hdf5plugin")
    write = """
import h5py, hdf5plugin, netCDF4, numpy
wave = numpy.sin(numpy.arange(20000) / 50).reshape(2, -1)
with h5py.File("lz4.h5", "w") as file:
    file.create_dataset("ssh", data=wave, **hdf5plugin.LZ4())
with netCDF4.Dataset("bzip2.nc", "w") as file:
    axes = [file.createDimension(*axis).name for axis in (("time", 2), ("x", 10000))]
    file.createVariable("ssh", "f8", axes, compression="bzip2")[:] = wave
"""
    subprocess.run([sys.executable, "-c", write], check=True, env={})
    for name in "lz4.h5", "bzip2.nc":
        assert meshz.compress(name, in_place=True, config={"variables": {"ssh": {"abs": 0.01}}})["ssh"].lossy
        assert not meshz.restore(name, in_place=True).warnings


def test_export(sample):
    small = meshz.compress(sample(), "small.nc", abs=0.01).output
    assert meshz.export(small, "plain.nc").status == "exported"
    assert 0.01 < meshz.verify("a.nc", "plain.nc")["ssh"].bound <= 0.02
    meshz.export(small, "part.nc", variables=["ssh"], steps=slice(1, None))
    assert list(meshz.info("part.nc")["ssh"].shape) == [1, 700]
