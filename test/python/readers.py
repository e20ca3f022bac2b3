"""readers.py NAME VARIABLE COMPRESSED RESTORED...

Fails unless one way of reading through the plugin gives the restored values.
"""

import concurrent.futures
import contextlib
import multiprocessing
import os
import pathlib
import shutil
import signal
import sys
import time

import check
import h5py
import netCDF4
import numpy as np
import xarray


def with_h5py(name, path):
    with h5py.File(path, "r") as file:
        return file[name][...]


def with_netcdf(name, path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        return file[name][...]


def same(got, name, restored):
    assert np.array_equal(got, with_netcdf(name, restored)), "the values differ"


def libraries(name, compressed, restored):
    same(with_h5py(name, compressed), name, restored)
    same(with_netcdf(name, compressed), name, restored)
    opened = [xarray.open_dataset(path, decode_times=False) for path in (compressed, restored)]
    with opened[0] as got, opened[1] as want:
        assert got[name].equals(want[name])
    dataset = h5py.File(compressed, "r")[name]  # the file's own handle is gone
    same(dataset[...], name, restored)


def everything(_, compressed, restored):
    got, want = check.arrays(compressed), check.arrays(restored)
    assert want
    for name, (values, _) in want.items():
        if values.dtype.kind in "iuf":
            assert got[name][0].astype(values.dtype).tobytes() == values.tobytes(), name


def months(name, *paths):
    def series(files):
        with xarray.open_mfdataset(files, combine="nested", concat_dim="Time", decode_times=False) as opened:
            return opened[name].values

    got = series(paths[0::2])
    assert len(got) >= len(paths) // 2 and np.array_equal(got, series(paths[1::2]))


def together(name, *paths):
    """Files with different meshes, open at once, read by threads and then by forked workers."""
    compressed, restored = paths[0::2], paths[1::2]
    files = [h5py.File(path, "r") for path in compressed]
    with concurrent.futures.ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda file: file[name][...], files * 3))
    with multiprocessing.get_context("fork").Pool(3) as workers:
        results += workers.starmap(with_h5py, [(name, path) for path in compressed * 3])
    for got, path in zip(results + [file[name][...] for file in files], restored * 7):
        same(got, name, path)


def moved(name, compressed, restored):
    os.makedirs("elsewhere/deeper", exist_ok=True)
    with h5py.File(shutil.copy(compressed, "elsewhere/deeper"), "r+") as file:
        restored = os.path.abspath(restored)
        os.chdir("/")
        same(file[name][...], name, restored)


def helper():
    """It is no child of this process, but its arguments name this one."""
    for folder in pathlib.Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (folder / "cmdline").read_bytes().endswith(b"--serve\0%d\0" % os.getpid()):
                return int(folder.name)
    sys.exit("there is no helper")


def signal_helper(number, states):
    """Returns once the helper has gone, or each of its threads is in one of some states."""
    threads = pathlib.Path(f"/proc/{helper()}/task")
    os.kill(int(threads.parent.name), number)
    while threads.exists():
        with contextlib.suppress(OSError):
            now = [path.read_text().rpartition(") ")[2][0] for path in threads.glob("*/stat")]
            if all(state in states for state in now):
                return
        time.sleep(0.01)


def killed(name, compressed, restored):
    """An idle helper that dies is replaced. Prints the last one's id, and ends as a crash would."""
    with_h5py(name, compressed)
    signal_helper(signal.SIGKILL, "Z")
    same(with_h5py(name, compressed), name, restored)
    print(helper(), flush=True)
    os._exit(0)


def stopped(name, compressed):
    with_h5py(name, compressed)
    signal_helper(signal.SIGSTOP, "T")
    failing(name, compressed)


def failing(name, compressed):
    """Prints the error, which must leave the process able to go on."""
    try:
        with_h5py(name, compressed)
    except OSError as error:
        print(error)
    else:
        sys.exit("the read did not fail")


def flip(name, compressed, step="0"):
    """Damages one chunk, or in a dataset that has none the byte with that number."""
    with h5py.File(compressed, "r") as file:
        dataset = file[name]
        if dataset.chunks:
            chunk = dataset.id.get_chunk_info_by_coord((int(step),) + (0,) * (dataset.ndim - 1))
            at = chunk.byte_offset + chunk.size // 2
        else:
            at = dataset.id.get_offset() + int(step)
    data = bytearray(pathlib.Path(compressed).read_bytes())
    data[at] ^= 4
    pathlib.Path(compressed).write_bytes(data)


def scramble(name, compressed):
    with h5py.File(compressed, "r+") as file:
        file[name][:] = file[name][:][::-1]


def rename(name, compressed, new_name):
    with h5py.File(compressed, "r+") as file:
        file.move(name, new_name)


def regions(_, compressed):
    """Prints where each chunk and embedded mesh is in the file."""
    with h5py.File(compressed, "r") as file:
        for dataset in file.values():
            if isinstance(dataset, h5py.Dataset) and dataset.chunks:
                for i in range(dataset.id.get_num_chunks()):
                    print(dataset.id.get_chunk_info(i).byte_offset, dataset.id.get_chunk_info(i).size)
            elif isinstance(dataset, h5py.Dataset) and dataset.id.get_offset():
                print(dataset.id.get_offset(), dataset.id.get_storage_size())


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
