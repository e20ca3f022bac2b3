"""time_python.py DECODING: times the Python package on synthetic data in the working folder, as ratios.

DECODING is the program internal/bench/decoding.
"""

import io
import statistics
import subprocess
import sys
import time

import h5py
import numpy as np
import xarray

import meshz
from meshz import codec


class Counted(io.FileIO):
    fetched = 0

    def read(self, size=-1):
        data = super().read(size)
        self.fetched += len(data)
        return data


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def cost_of_a_step(selection):
    source = Counted("small.nc")
    field = xarray.open_dataset(source, engine="meshz").temperature.isel(selection)
    field[0].load()
    source.fetched = 0
    return statistics.median(seconds(step.load) for step in field[1:]), source.fetched


def parts():
    meshz.compress("large.nc", "small.nc", config={"variables": {"temperature": {"abs": 0.01}}})
    step = cost_of_a_step({})
    for name, selection in {"The surface": {"nVertLevels": 0}, "A column": {"nCells": 12345}}.items():
        took, fetched = np.divide(cost_of_a_step(selection), step)
        print(f"{name} takes {took:.2f} of a step's time, and {fetched:.2f} of its bytes.")


def arrays():
    with h5py.File("large.nc") as file:
        lon, lat, values = file["lonCell"][...], file["latCell"][...], file["temperature"][0]
    points = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    points.tofile("points.raw")
    values.tofile("values.raw")
    mesh = codec.Mesh(points)
    data = codec.encode(values, mesh, abs=0.01)
    line, pipe = [sys.argv[1], "points.raw", "values.raw", "0.01"], subprocess.PIPE
    with subprocess.Popen(line, stdin=pipe, stdout=pipe, text=True) as go:
        ratios = []
        for _ in range(11):
            print(file=go.stdin, flush=True)
            peer = float(go.stdout.readline())
            ratios.append(seconds(lambda: codec.decode(data, mesh)) / peer)
    print(f"decode takes {statistics.median(ratios):.2f} times as long as the Go API.")


if __name__ == "__main__":
    meshz.sample("large.nc", cells=600000, levels=40, steps=4, format="NetCDF-4")
    parts()
    arrays()
