import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import meshz
from meshz.codec import Mesh, decode, encode

POINTS = np.random.default_rng(1).random((3000, 2))
FIELD = np.sin(5 * POINTS[:, 0]) + POINTS[:, 1] + 2
LAYERED = FIELD[:, None] * np.geomspace(1, 1e-4, 5) * np.arange(1, 4)[:, None, None]


@pytest.fixture(scope="module")
def mesh():
    return Mesh(POINTS, areas=1 + POINTS[:, 0])


@pytest.mark.parametrize("dtype", ["<f4", ">f4", "<f8", ">f8"])
def test_any_axis_strides_and_byte_order(mesh, dtype):
    values = LAYERED.astype(dtype)
    for view, axis in (values, 1), (values.T, -2), (values[::-1, :, ::2], 1), (values[0].T, 1), (values[:0], 1):
        data = encode(view, mesh, axis, abs=0.01)
        restored = decode(data, mesh)
        assert restored.shape == view.shape and restored.dtype == view.dtype.newbyteorder("=")
        assert restored.flags.writeable and (np.abs(restored - view.astype("f8")) <= 0.01).all()
    assert len(encode(values, mesh, 1, abs=0.01)) < values.size / 4


def test_masks_and_special_values_come_back(mesh):
    values = np.ma.masked_array(FIELD.astype("f4"), POINTS[:, 0] < 0.2, fill_value=-999)
    values[:4] = [np.nan, np.inf, 0, 7]
    restored = decode(encode(values, mesh, rel=1e-3, fill=7), mesh)
    assert (restored.mask == values.mask).all() and restored.fill_value == -999
    np.testing.assert_array_equal(restored[:4], values[:4])
    assert np.abs(restored[4:] - values[4:]).max() <= 1e-3 * np.ptp(values[4:])


def test_the_bounds_of_a_config(mesh):
    def errors(**bounds):
        return decode(encode(LAYERED, mesh, 1, **bounds), mesh) - LAYERED

    assert not errors(abs=0).any()
    assert 0 < np.abs(errors(pwrel=0.01) / LAYERED).max() <= 0.01
    assert 60 <= 20 * np.log10(np.ptp(LAYERED) / np.sqrt(np.mean(errors(psnr=60) ** 2))) < 62
    assert errors(cpsnr=60).any()
    assert (np.abs(errors(rel=0.01, per_level=True)).max((0, 1)) <= 0.01 * np.ptp(LAYERED, (0, 1))).all()
    assert (np.abs(errors(abs=np.array([1, 0, 1e-4, 0, 0]))).max((0, 1)) <= [1, 0, 1e-4, 0, 0]).all()
    assert np.abs(np.average(errors(abs=0.1, conserve=True), 1, 1 + POINTS[:, 0])).max() <= 1e-4
    assert (np.diff((LAYERED + errors(abs=0.1, monotone=True)).flat[np.argsort(LAYERED, None)]) > -1e-12).all()


def test_longitudes_wrap_round():
    lon, lat = 360 * POINTS[:, 0] - 180, 180 * POINTS[:, 1] - 90
    values = np.cos(np.radians(lat)) * np.cos(np.radians(lon))
    globe, radians = Mesh(lon=lon, lat=lat), Mesh(lon=np.radians(lon), lat=np.radians(lat), radians=True)
    for sphere in globe, radians:
        data = encode(values, sphere, abs=1e-3)
        assert len(data) < len(values) / 2 and np.abs(decode(data, sphere) - values).max() <= 1e-3


def test_mistakes_are_named(mesh):
    data = encode(FIELD, mesh, abs=0.01)
    for kind, message, mistake in [
        (meshz.MeshMissingError, "another mesh", lambda: decode(data, Mesh(POINTS[::-1]))),
        (meshz.CorruptError, "cut short", lambda: decode(data[:-1], mesh)),
        (meshz.CorruptError, "checksum", lambda: decode(data[:-9] + b"123456789", mesh)),
        (meshz.CorruptError, "not those of an array", lambda: decode(b"", mesh)),
        (meshz.UsageError, "right axis", lambda: encode(LAYERED, mesh, abs=1)),
        (meshz.UsageError, "give a bound", lambda: encode(FIELD, mesh)),
        (meshz.UsageError, "abs", lambda: encode(FIELD, mesh, abs=-1)),
        (meshz.UsageError, "float32", lambda: encode(FIELD.astype(int), mesh, abs=1)),
        (meshz.UsageError, "areas", lambda: encode(FIELD, Mesh(POINTS), abs=1, conserve=True)),
        (meshz.UsageError, "not a position", lambda: Mesh([[0, np.nan]])),
        (meshz.UsageError, "latitude", lambda: Mesh(lon=[0], lat=[170])),
        (meshz.UsageError, "shape", lambda: Mesh(POINTS.T)),
    ]:
        with pytest.raises(kind, match=message):
            mistake()
    assert np.abs(decode(data, mesh) - FIELD).max() <= 0.01


def worst_error(mesh, scale):
    return np.abs(decode(encode(FIELD * scale, mesh, abs=0.01), mesh) - FIELD * scale).max()


def test_threads_and_forks(mesh):
    with ThreadPoolExecutor(4) as threads:
        errors = threads.map(worst_error, [mesh] * 40, range(1, 41))
        with multiprocessing.get_context("fork").Pool(2) as workers:  # while those run
            forked = workers.starmap(worst_error, [(mesh, scale) for scale in range(1, 5)])
    assert max(*errors, *forked, worst_error(pickle.loads(pickle.dumps(mesh)), 1)) <= 0.01


def test_a_helper_that_has_died_is_replaced(mesh):
    data = encode(FIELD, mesh, abs=0.01)
    meshz._helper.helper().channel.process.stop()
    assert np.abs(decode(data, mesh) - FIELD).max() <= 0.01
