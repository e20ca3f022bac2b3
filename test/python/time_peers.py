"""time_peers.py MESHZ FILE...: measures meshz beside hdf5plugin's SZ3 and SPERR, by turns on one core.

The peers get each field in memory, in their best shape and with fills replaced by the mean. They write an HDF5 file
of those alone. meshz runs as a whole program, so its time has its start, the mesh and the exact variables too.
"""

import json
import os
import statistics
import subprocess
import sys
import time

import h5py
import hdf5plugin
import numpy as np

MESHZ = sys.argv[1]
PEERS = {
    "SZ3": lambda bound: hdf5plugin.SZ3(absolute=bound),
    "SPERR": lambda bound: hdf5plugin.Sperr(absolute=bound),
}


def meshz(*words):
    done = subprocess.run([MESHZ, *words, "--threads=1", "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def seconds(work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def fields_of(path):
    """Returns the values and the bound of each lossy dataset, and meshz's bytes for them all."""
    lossy = [v for v in meshz("compress", "--rel=1e-3", "-f", "-o", "small.nc", path)["variables"] if v["lossy"]]
    with open("exact.yaml", "w") as config:
        config.write("default: lossless")
    meshz("compress", "--config=exact.yaml", "-f", "-o", "exact.nc", path)
    with h5py.File("exact.nc") as file:
        fields = [(without_fills(file[v["path"]], v.get("markers", [])), v["bound"]) for v in lossy if v["bound"]]
    return fields, sum(v["bytes_after"] for v in lossy if v["bound"])


def without_fills(dataset, markers):
    values = dataset[...].astype(dataset.dtype.newbyteorder("="))
    declared = [np.ravel(dataset.attrs[name])[0] for name in ("_FillValue", "missing_value") if name in dataset.attrs]
    is_fill = ~(np.abs(values) < 1e30) | np.isin(values, [*declared, *markers])
    values[is_fill] = values[~is_fill].mean()
    return values


def shapes_for(peer, values):
    """SPERR takes only two or three axes, so a list is folded into a square, at the cost of a few repeats."""
    own = values.squeeze()
    own = own.reshape(-1, *own.shape[-2:]) if own.ndim > 3 else own
    if peer == "SZ3":
        return [values.ravel(), own]
    side = int(np.ceil(np.sqrt(values.size)))
    return [np.resize(values, (side, side)), *([own] if own.ndim > 1 and min(own.shape) >= 9 else [])]


def write(peer, fields):
    with h5py.File("peer.h5", "w") as file:
        made = [
            file.create_dataset(str(i), data=values, chunks=values.shape, **PEERS[peer](bound))
            for i, (values, bound) in enumerate(fields)
        ]
        file.flush()
        return sum(dataset.id.get_storage_size() for dataset in made)


def read():
    with h5py.File("peer.h5") as file:
        return [dataset[...] for dataset in file.values()]


def compare(path):
    fields, own_bytes = fields_of(path)
    row = []
    for peer in PEERS:
        best = [min(((v, b) for v in shapes_for(peer, values)), key=lambda f: write(peer, [f])) for values, b in fields]
        runs = []
        for _ in range(3):
            for output in "small.nc", "back.nc":
                if os.path.exists(output):
                    os.remove(output)
            compress = seconds(meshz, "compress", "--rel=1e-3", "-o", "small.nc", path) / seconds(write, peer, best)
            runs.append((compress, seconds(meshz, "restore", "-o", "back.nc", "small.nc") / seconds(read)))
        row += [write(peer, best) / own_bytes, *map(statistics.median, zip(*runs))]
    return row


def show(name, numbers):
    print(f"| {name} |", " | ".join(f"{x:.2f}" for x in numbers), "|", flush=True)


if __name__ == "__main__":
    columns = [f"{what} {peer}" for peer in PEERS for what in ("Times smaller than", "Compress /", "Restore /")]
    print("| File |", " | ".join(columns), "|\n" + "|---" * (1 + len(columns)) + "|")
    rows = []
    for path in sys.argv[2:]:
        rows.append(compare(path))
        show(os.path.basename(path), rows[-1])
    show("Geometric mean", map(statistics.geometric_mean, zip(*rows)))
