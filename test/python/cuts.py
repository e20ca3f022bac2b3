"""cuts.py SEED TRIALS: cuts and joins synthetic files of every convention at random, and has others judge the results.

The judges of netCDF are NCO's tools. That of any other file is one that was written with only those steps.
"""

import json
import shutil
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import series
from splices import random_steps

BOUND = 0.01


def run(*words):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    assert done.returncode == 0, (words, done.stdout, done.stderr)
    return done


def compress(random, path):
    flags = [[], ["--compact"], ["--layout=opaque"]][random.integers(3)]
    shutil.copy(path, "small-" + path)
    run("meshz", "compress", "--abs", BOUND, *flags, "--in-place", "--min-age=0", "small-" + path)
    return "small-" + path


def contents(kind, path):
    """Returns the values and the attributes of everything in a file."""

    def own(attributes):
        return {name: np.asarray(value).tolist() for name, value in attributes.items() if "meshz" not in name}

    if kind in series.NETCDF:
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            return {name: (v[...], own(v.__dict__) | {"": v.dimensions}) for name, v in file.variables.items()}
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda n, o: found.update({n: (o[...] if hasattr(o, "shape") else np.zeros(0), own(o.attrs))}))
    return found


def assert_has(got, wanted):
    for name, (values, attributes) in wanted.items():
        assert got[name][1] == attributes and got[name][0].shape == values.shape, (name, got[name], values, attributes)
        may_be_lossy = values.dtype.kind == "f" and values.size > 100
        assert np.allclose(got[name][0], values, 0, BOUND) if may_be_lossy else (got[name][0] == values).all(), name


def restored(path):
    assert "warning" not in run("meshz", "verify", path).stderr
    run("meshz", "restore", "-f", "-o", "back.h5", path)
    return "back.h5"


def assert_same(kind, path, judge):
    got, wanted = contents(kind, path), contents(kind, judge)
    assert got.keys() == wanted.keys(), got.keys() ^ wanted.keys()
    assert_has(got, wanted)


def fields(path):
    """Returns the mesh of each field, as the file gives it all by itself."""
    said = json.loads(run("meshz", "info", "--json", path).stdout)
    meshes = {(m["name"], m["location"]): (m["convention"], m["points"]) for m in said.get("meshes") or []}
    chosen = (v for v in said["variables"] if "field" in v["name"] or "vector" in v["name"] or v["name"] == "p")
    return {v["path"]: meshes.get((v.get("mesh"), v.get("location"))) for v in chosen}


def check_join(kind, random):
    """Leaves all.h5 and its compressed form, and returns their number of steps."""
    ends = np.cumsum(random.choice([1, 2, 9], 3))
    parts = [f"{i}.h5" for i in range(3)]
    for path, start, end in zip(parts, [0, *ends], ends):
        series.write(kind, path, range(start, end), origin=random.choice([0, start]))
    assert not run("meshz", "join", "-f", "-o", "joined.h5", *(compress(random, path) for path in parts)).stderr
    if kind in series.NETCDF:
        run("ncrcat", "-O", "-h", "--no_cll_mth", *parts, "all.h5")
    else:
        series.write(kind, "all.h5", range(ends[-1]), origin=0)
    assert_same(kind, restored("joined.h5"), "all.h5")
    run("meshz", "verify", "all.h5", "joined.h5")
    return ends[-1]


def check_steps(kind, random, length):
    steps, text = random_steps(random, length)
    chosen = range(length)[steps]
    if kind in series.NETCDF:
        with netCDF4.Dataset("all.h5") as file:
            (time,) = (name for name, dimension in file.dimensions.items() if dimension.isunlimited())
        run("ncks", "-O", "-h", "--msa_usr_rdr", *(f"-d{time},{step}" for step in chosen), "all.h5", "some.h5")
    else:
        series.write(kind, "some.h5", chosen, origin=0)
    for command in "restore", "extract":
        said = run("meshz", command, "-f", "-o", "cut.h5", "--steps", text, "joined.h5").stderr
        assert ("does not rise" in said) == (chosen[0] > chosen[-1]), said
        assert_same(kind, "cut.h5" if command == "restore" else restored("cut.h5"), "some.h5")
    run("meshz", "verify", "some.h5", "cut.h5")


def check_variables(kind, random, whole, small):
    meshes, everything = fields(whole), contents(kind, whole)
    chosen = random.choice([path for path in meshes if not path.endswith(("Times", "Maxs")) and "Steps" not in path])
    for command in "restore", "extract":
        run("meshz", command, "-f", "-o", "cut.h5", "--variables", chosen, small)
        path = "cut.h5" if command == "restore" else restored("cut.h5")
        got = contents(kind, path)
        assert_has(everything, got)
        assert len(got) < len(everything) or len(meshes) == 1, "nothing was left out"
        assert kind == "XDMF" or fields(path)[chosen] == meshes[chosen]
        holder = chosen[1:].rpartition("/")[0]
        times = {name for name in everything if name.endswith(("time", "time_whole", "Time", "Stamp", "Steps/Values"))}
        assert times | {holder + "/Times"} & everything.keys() <= got.keys(), got.keys()
        if kind == "XDMF":
            assert {"geometry", "topology"} <= got.keys()
        if kind in series.NETCDF:
            run("ncks", "-O", "-h", "-v", chosen[1:], whole, "some.h5")
            assert_has(got, contents(kind, "some.h5"))


def check_refusals(kind, random):
    series.WITHOUT_AXIS[kind]("all.h5")
    shutil.copy("all.h5", "whole.h5")
    run("meshz", "compress", "--abs", BOUND, "--in-place", "--min-age=0", "all.h5")
    for words in ["extract", "--steps=0"], ["restore", "--steps=0"], ["join", "all.h5"]:
        done = subprocess.run(["meshz", *words, "all.h5", "-f", "-o", "cut.h5"], capture_output=True, text=True)
        assert done.returncode == 1 and ("XDMF file" if kind == "XDMF" else "no time steps") in done.stderr, done
    check_variables(kind, random, "whole.h5", "all.h5")


def trial(kind, random):
    if kind in series.WITHOUT_AXIS:
        check_refusals(kind, random)
        return
    length = check_join(kind, random)
    check_steps(kind, random, length)
    check_variables(kind, random, "all.h5", "joined.h5")


if __name__ == "__main__":
    for number in range(int(sys.argv[2])):
        for place, kind in enumerate([*series.NETCDF, *series.HDF5, *series.WITHOUT_AXIS]):
            print("trial", number, kind, flush=True)
            trial(kind, np.random.default_rng([int(sys.argv[1]), number, place]))
            subprocess.run("rm -f *.h5 *.xdmf", shell=True, check=True)
