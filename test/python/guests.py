"""guests.py NAME COMPRESSED RESTORED: reads ssh through the plugin in a host that makes it hard."""

import contextlib
import ctypes
import os
import pathlib
import shutil
import sys

import h5py
import netCDF4
import numpy as np


def check(file):
    with netCDF4.Dataset(sys.argv[3]) as restored:
        assert np.array_equal(file["ssh"][...], restored["ssh"][...])


def writing(path):
    check(h5py.File(path, "r+"))


def closed_streams(path):
    file = h5py.File(path)
    os.closerange(0, 3)
    file["temperature"][0]
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            os.write(descriptor, b"step done\n")
    check(file)


def data_file_as_stderr(path):
    """The plugin's message must not land in a file that has taken the number of standard error."""
    pathlib.Path("data").write_bytes(b"precious")
    with h5py.File("broken.h5", "w") as file:
        dataset = file.create_dataset("x", (4,), "f4", compression=50266, allow_unknown_filter=True)
        dataset.id.write_direct_chunk((0,), b"nonsense")
    os.dup2(os.open("data", os.O_RDWR), 2)
    with contextlib.suppress(OSError):
        h5py.File("broken.h5")["x"][...]
        sys.exit(1)
    assert pathlib.Path("data").read_bytes() == b"precious"


def unlinked(path):
    file = h5py.File(shutil.copy(path, "gone.nc"))
    os.unlink("gone.nc")
    check(file)


def replaced(path):
    file = h5py.File(shutil.copy(path, "old.nc"))
    os.rename(shutil.copy(sys.argv[3], "new.nc"), "old.nc")
    check(file)


def waiting(path):
    file = h5py.File(path)
    check(file)
    with contextlib.suppress(ChildProcessError):
        while True:
            os.wait()
    file["temperature"][0]


def adopting(path):
    """As a container's first process does, this one inherits orphans."""
    set_child_subreaper = 36
    assert ctypes.CDLL(None).prctl(set_child_subreaper, 1, 0, 0, 0) == 0
    waiting(path)


if __name__ == "__main__":
    globals()[sys.argv[1]](sys.argv[2])
