"""time_reads.py COMPRESSED DEFLATED: times reading the compressed variables of each, every time in a new process."""

import multiprocessing
import statistics
import sys
import time

import h5py


def seconds(path, names):
    started = time.perf_counter()
    with h5py.File(path, "r") as file:
        for name in names:
            file[name][...]
    return time.perf_counter() - started


def main(paths):
    with h5py.File(paths[0], "r") as file:
        names = [name for name, item in file.items() if "meshz_mesh" in item.attrs]
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        runs = [[pool.apply(seconds, (path, names)) for path in paths] for _ in range(5)]
    plugin, deflate = (statistics.median(times) for times in zip(*runs))
    print(f"{plugin:.2f} s through the plugin, {deflate:.2f} s from the deflated copy: {plugin / deflate:.2f} times")


if __name__ == "__main__":
    main(sys.argv[1:])
