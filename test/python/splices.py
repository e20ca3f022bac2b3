"""splices.py SEED TRIALS: extracts and joins synthetic files at random, and compares each result with NumPy's."""

import shutil
import subprocess
import sys

import netCDF4
import numpy as np
from meshes import create, put, shuffled, smooth, triangles

POINTS, CELLS = shuffled(*triangles(40))
BED = 3 * smooth(POINTS[:, ::-1])
FIELDS = ["node_field", "layered_field", "level", "late_field"]


def meshz(*words):
    done = subprocess.run(["meshz", *map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0 and "since it was compressed" not in done.stderr, (words, done.stdout, done.stderr)


def write(path, first, steps, container, is_unlimited):
    time = np.arange(first, first + steps)
    waves = np.array([smooth(POINTS + step / 30) for step in time])
    with create(path, container) as file:
        file.createDimension("time", None if is_unlimited else steps)
        put(file, "x", "n", POINTS[:, 0])
        put(file, "y", "n", POINTS[:, 1])
        put(file, "element", "e three", CELLS + 1)
        put(file, "depth", "n", BED)
        put(file, "time", "time", time * 1.0, units="days since 2000-01-01")
        put(file, "flag", "time n", (waves > 0).astype("i4"))
        put(file, "node_field", "time n", waves.astype("f4"))
        put(file, "layered_field", "time n layer", waves[..., None] * np.arange(1, 6))
        put(file, "level", "time n", np.maximum(BED, waves))
        if container == "NETCDF4":
            put(file, "late_field", "n time", waves.T)
            file.createVariable("label", str, "time")[:] = np.array([f"step {step}" for step in time], object)


def read(path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        return {name: (v.dimensions, v[...], getattr(v, "meshz_error_bound", 0)) for name, v in file.variables.items()}


def restored(path):
    meshz("restore", "-f", "-o", "back.nc", path)
    return read("back.nc")


def check(path, wanted, truth):
    meshz("verify", path)
    got = restored(path)
    assert list(got) == list(wanted), (list(got), list(wanted))
    for name, (axes, values, bound) in got.items():
        assert axes == wanted[name][0] and np.array_equal(values, wanted[name][1]), name
        if name in FIELDS:
            assert np.abs(values - truth[name][1].astype("f8")).max() <= bound, name
    return got


def joined(files):
    def along_time(name, axes, values):
        return np.concatenate([file[name][1] for file in files], axes.index("time")) if "time" in axes else values

    return {name: (axes, along_time(name, axes, values)) for name, (axes, values, *_) in files[0].items()}


def cut(file, steps, names):
    def along_time(axes, values):
        return values[tuple(steps if axis == "time" else slice(None) for axis in axes)]

    return {name: (axes, along_time(axes, values)) for name, (axes, values, *_) in file.items() if name in names}


def compress(random, path, layout):
    bound = random.choice(["--rel=1e-3", "--abs=0.01", "--pwrel=0.01", "--config=some.yaml"])
    flags = [flag for flag in ("--compact", "--conserve") if random.random() < 0.3 and layout == "filter"]
    if random.random() < 0.5:
        meshz("compress", bound, *flags, "--layout", layout, "-f", "-o", "small-" + path, path)
    else:
        shutil.copy(path, "small-" + path)
        meshz("compress", bound, *flags, "--layout", layout, "--in-place", "--min-age=0", "small-" + path)
    return "small-" + path


def random_steps(random, length):
    while True:
        start, stop = (random.choice([None, random.integers(-length - 2, length + 2)]) for _ in range(2))
        steps = slice(start, stop, random.choice([None, None, None, 3, -2]))
        if range(length)[steps]:
            return steps, ":".join("" if n is None else str(n) for n in (steps.start, steps.stop, steps.step))


def trial(random):
    container, is_unlimited = random.choice(["NETCDF4", "NETCDF3_64BIT_OFFSET"]), random.random() < 0.7
    layout = random.choice(["filter", "filter", "opaque"])
    lengths = random.choice([1, 2, 7, 30], random.integers(1, 4))
    plain = [f"{i}.nc" for i in range(len(lengths))]
    for i, path in enumerate(plain):
        write(path, lengths[:i].sum(), lengths[i], container, is_unlimited)
    small = [compress(random, path, layout) for path in plain]
    truth = joined([read(path) for path in plain])
    meshz("join", "-f", "-o", "now.nc", *small)
    now = check("now.nc", joined([restored(path) for path in small]), truth)

    for _ in range(2):
        steps, text = random_steps(random, len(now["time"][1]))
        chosen = [name for name in FIELDS if name in now and random.random() < 0.5]
        meshz("extract", "-f", "-o", "next.nc", "--steps", text, *[f"--variables={name}" for name in chosen], "now.nc")
        shutil.move("next.nc", "now.nc")
        names = restored("now.nc") if chosen else now
        assert {*chosen, "time"} <= set(names) and not (chosen and "flag" in names)
        truth = cut(truth, steps, names)
        now = check("now.nc", cut(now, steps, names), truth)


if __name__ == "__main__":
    with open("some.yaml", "w") as config:
        config.write("variables: {layered_field: {abs: 0.1}}")
    for number in range(int(sys.argv[2])):
        print("trial", number, flush=True)
        trial(np.random.default_rng([int(sys.argv[1]), number]))
