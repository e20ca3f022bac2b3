"""libraries.py NAME FILE...: writes a synthetic file with something unusual in it, or judges what became of one."""

import pathlib
import sys
import warnings

import h5py
import netCDF4
import numpy as np

BOUND = 0.01
WAVES = np.sin(np.arange(40 * 3000) / 50).reshape(40, 3000) + np.random.default_rng(1).normal(0, 0.02, (40, 3000))


def field(file, name="temperature", values=WAVES, **options):
    dataset = file.create_dataset(name, data=values, **options)
    dataset.attrs["units"] = "K"
    return dataset


def judge_lossy(a, b, name="temperature"):
    assert 0 < abs(h5py.File(a)[name][:] - h5py.File(b)[name][:]).max() <= BOUND, name


def pipeline(path, name):
    made = h5py.File(path)[name].id.get_create_plist()
    return [made.get_filter(i) for i in range(made.get_nfilters())]


def unusual_limits(path):
    values = WAVES.copy()
    values[:, ::50] = -0.5
    with h5py.File(path, "w") as file:
        limits = {"missing_value": np.float16(-0.5), "valid_min": np.float16(-0.875), "valid_max": np.longdouble(0.75)}
        field(file, values=values).attrs.update(limits)


def judge_unusual_limits(a, b):
    judge_lossy(a, b)
    before, after = (h5py.File(path)["temperature"][:] for path in (a, b))
    kept = (before == -0.5) | (before < -0.875) | (before > 0.75)
    assert np.array_equal(before[kept], after[kept])


def paged(path):
    with h5py.File(path, "w", fs_strategy="page", fs_persist=True, fs_page_size=1 << 16) as file:
        field(file)


def judge_paged(a, b):
    judge_lossy(a, b)
    made = h5py.File(b).id.get_create_plist()
    assert made.get_file_space_strategy()[:2] == (h5py.h5f.FSPACE_STRATEGY_PAGE, True)
    assert made.get_file_space_page_size() == 1 << 16


def missing_filter(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("counts", data=np.arange(5000) // 9, compression="lzf")


def judge_missing_filter(_, b):
    assert b"lzf" in pathlib.Path(b).read_bytes()  # h5py could give its own name for the filter


def shuffled_strings(path):
    with h5py.File(path, "w") as file:
        field(file)
        names = [b"station %d" % i for i in range(500)]
        file.create_dataset("names", data=names, dtype=h5py.string_dtype(), compression="gzip", shuffle=True)


def judge_shuffled_strings(a, b):
    assert list(h5py.File(a)["names"]) == list(h5py.File(b)["names"])
    assert pipeline(a, "names") == pipeline(b, "names")


def five_bits(path):
    kind = h5py.h5t.STD_I8LE.copy()
    kind.set_precision(5)
    with h5py.File(path, "w") as file:
        h5py.h5d.create(file.id, b"small", kind, h5py.h5s.create_simple((9,)))
        file["small"][:] = range(9)


def judge_five_bits(_, b):
    small = h5py.File(b)["small"]
    assert list(small) == list(range(9)) and small.id.get_type().get_precision() == 5


def virtual(path):
    with h5py.File(path, "w") as file:
        field(file, values=2 * WAVES + 1)
        view = h5py.VirtualLayout(WAVES.shape[1:], "f8")
        view[:] = h5py.VirtualSource(".", field(file, "state").name, WAVES.shape)[1]
        file.create_virtual_dataset("lat", view)


def judge_virtual(a, b):
    judge_lossy(a, b)
    assert np.array_equal(h5py.File(b)["lat"], WAVES[1])


def declining(path):
    """The filter takes every chunk of the original, and fails on some of the restored ones."""
    even = (WAVES.view("u8") & ~np.uint64(1 << 32)).view("f8")
    with h5py.File(path, "w") as file:
        field(file, values=even, chunks=(7, 450), compression=32001)


def judge_declining(a, b):
    judge_lossy(a, b)
    assert pipeline(a, "temperature") == pipeline(b, "temperature")
    dataset = h5py.File(b)["temperature"].id
    assert {dataset.get_chunk_info(i).filter_mask for i in range(dataset.get_num_chunks())} == {0, 1}


def latest(path):
    with h5py.File(path, "w", libver="latest") as file:
        field(file, chunks=(1, 3000), maxshape=(None, 3000), compression="gzip")
        file["spectrum"] = np.fft.fft(WAVES[0])


def judge_latest(a, b):
    judge_lossy(a, b)
    assert np.array_equal(h5py.File(a)["spectrum"], h5py.File(b)["spectrum"])


LOSSLESS = ["Blosc", "Blosc2", "LZ4", "BZip2", "Bitshuffle"]


def import_hdf5plugin():
    """It sets up only the filters that HDF5 cannot find for itself, so the folder that meshz is given must go."""
    h5py.h5pl.remove(0)
    import hdf5plugin

    return hdf5plugin


def hdf5plugin_filters(path):
    hdf5plugin = import_hdf5plugin()
    with h5py.File(path, "w") as file:
        for name in LOSSLESS:
            field(file, name, chunks=(3, 3000), **getattr(hdf5plugin, name)())
        field(file, "SZ3", **hdf5plugin.SZ3(absolute=0.1))
        field(file, "Zfp", **hdf5plugin.Zfp(accuracy=0.1))


def judge_hdf5plugin_filters(a, b):
    import_hdf5plugin()
    for name in LOSSLESS:
        judge_lossy(a, b, name)
    for name in ["SZ3", "Zfp"]:
        assert np.array_equal(h5py.File(a)[name], h5py.File(b)[name])
    for name in h5py.File(a):
        assert pipeline(a, name) == pipeline(b, name), name


def opens_in_silence(compressed, restored):
    import xarray

    want = xarray.open_dataset(restored, decode_times=False)
    for engine in "netcdf4", "h5netcdf":
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            got = xarray.open_dataset(compressed, engine=engine, decode_times=False)
        assert set(got.variables) == set(want.variables) and got.sizes == want.sizes and got.ssh.equals(want.ssh)


def add_dimension(path):
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("station", 3)
        file.createVariable("height", "f4", ("station", "nCells"))[:] = 7


def dimensions_count_from_zero(path):
    with netCDF4.Dataset(path) as file:
        assert sorted(dimension._dimid for dimension in file.dimensions.values()) == list(range(len(file.dimensions)))
        assert file["height"].dimensions == ("station", "nCells")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
