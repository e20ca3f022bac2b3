"""time_python.py DECODING: times the Python package on synthetic data in the working folder, as ratios.

DECODING is the program internal/bench/decoding.
"""

import concurrent.futures
import http.server
import io
import multiprocessing
import pathlib
import re
import shutil
import statistics
import subprocess
import sys
import time

import h5py
import netCDF4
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


def opening():
    meshz.sample("many.nc", cells=7000, levels=2, steps=1, format="NetCDF-4")
    with netCDF4.Dataset("many.nc", "a") as file:
        for i in range(100 - len(file.variables)):
            field = file.createVariable(f"field{i}", "f4", file["ssh"].dimensions)
            field[...], field.units, field.long_name = file["ssh"][...] * (i + 1), "m", f"synthetic field {i}"
    meshz.compress("many.nc", "many-small.nc", rel=1e-3)
    subprocess.run(["nccopy", "-s", "-d", "4", "many.nc", "many-deflated.nc"], check=True)

    def read(path, engine):
        with xarray.open_dataset(path, engine=engine) as dataset:
            dataset.field50.load()

    pairs = [
        [seconds(lambda: read(*how)) for how in (("many-small.nc", "meshz"), ("many-deflated.nc", "netcdf4"))]
        for _ in range(21)
    ]
    ours, theirs = np.median(pairs, 0)
    print(f"Opening 100 variables and reading one takes {ours / theirs:.2f} times as long as the netcdf4 engine.")


class Slow(http.server.BaseHTTPRequestHandler):
    """Serves ranges of the files in the working folder, each 50 ms late."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_HEAD(self):
        time.sleep(0.05)
        body = pathlib.Path(self.path[1:]).read_bytes()
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        body = body[int(wanted[1]) : int(wanted[2]) + 1] if wanted else body
        self.send_response(206 if wanted else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return body

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *_):
        pass


def threads():
    meshz.sample("month.nc", cells=20000, levels=10, steps=4, format="NetCDF-4")
    meshz.compress("month.nc", "month-small.nc", rel=1e-3)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Slow)
    multiprocessing.get_context("fork").Process(target=server.serve_forever, daemon=True).start()
    urls = [f"http://127.0.0.1:{server.server_port}/{shutil.copy('month-small.nc', f'{i}.nc')}" for i in range(4)]

    def read_all(count):
        with concurrent.futures.ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda url: xarray.open_dataset(url, engine="meshz").temperature.load(), urls))

    one, four = np.median([[seconds(lambda: read_all(count)) for count in (1, 4)] for _ in range(5)], 0)
    print(f"From a slow server, four threads read four files {one / four:.2f} times as fast as one.")


if __name__ == "__main__":
    threads()
    opening()
    meshz.sample("large.nc", cells=600000, levels=40, steps=4, format="NetCDF-4")
    parts()
    arrays()
