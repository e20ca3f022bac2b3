"""random_files.py FIRST COUNT PLUGINS: takes seeded random files there and back in place, with the meshz on the PATH.

h5py and libnetcdf judge each result: it is the same, or it was refused for a documented cause and is untouched.
PLUGINS is a folder with the rewriting filter, which meshz is given for some runs and not for others.
Each file is left in kept/originals, and its compressed form in kept/work.
"""

import collections
import json
import os
import pathlib
import shutil
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import random_hdf5
import random_netcdf
from c_values import c_type, plain

BOUND = 0.01
BATCH = 25
REFUSALS = ["is not installed", "past its declared end", "records beyond", "another file appended", "region reference"]


def generate(seed, path):
    random = np.random.default_rng(seed)
    (random_hdf5 if seed % 5 < 3 else random_netcdf).write_file(random, path)
    tails = [b""] * 20 + [bytes(700), bytes(9000), b"\x1a", random.bytes(3), random.bytes(5000), path.read_bytes()]
    with open(path, "ab") as file:
        tail = random_hdf5.pick(random, tails)
        file.write(tail)
    return tail


def read_all(file, source, shape, read):
    """Numbers as an array, and anything else in a form that == compares."""
    kind = c_type(source.get_type())
    values = np.zeros(shape, kind)
    reference = h5py.check_ref_dtype(kind)
    if not reference:
        read(values, source.get_type())
        return values if kind.kind == "f" else plain(values, kind)
    read(values, None)
    if reference is h5py.RegionReference:
        return [(file[r].shape, h5py.h5r.get_region(r, file.id).get_select_bounds()) for r in values]
    return [r and (type(file[r]), list(file[r].attrs)) or None for r in values]


def exactly(values):
    if not isinstance(values, np.ndarray):
        return values
    return repr(values.tolist()) if values.dtype.hasobject else plain(values, values.dtype)


def attributes_of(owner):
    names = []
    h5py.h5a.iterate(owner.id, names.append, index_type=h5py.h5.INDEX_NAME, order=h5py.h5.ITER_NATIVE)
    tracked = owner.id.get_create_plist().get_attr_creation_order()
    chunked = isinstance(owner, h5py.Dataset) and owner.chunks
    indexed_at_once = chunked and owner.id.get_create_plist().get_alloc_time() == h5py.h5d.ALLOC_TIME_EARLY
    found = [tracked, list(owner.attrs), None if tracked or indexed_at_once else names]  # see docs/safety.md
    for name in sorted(names):
        attribute = h5py.h5a.open(owner.id, name)
        values = read_all(owner.file, attribute, attribute.shape, attribute.read)
        found.append((attribute.get_type(), attribute.shape, exactly(values)))
    return found


def compare_attributes(a, b):
    for wanted, found in zip(attributes_of(a), attributes_of(b)):
        assert wanted == found, f"{a.name}: among its attributes, {wanted} became {found}"


def boxes_of(dataset, written):
    """All of a dataset, or of a vast one the boxes that were written."""
    if dataset.size < 1e7:
        return [((0,) * dataset.ndim, dataset.shape)] if dataset.size else []
    return written[dataset.name.rsplit("/")[-1]]


def read_box(dataset, start, count):
    space = dataset.id.get_space()
    if count:
        space.select_hyperslab(start, count)
    memory = h5py.h5s.create_simple(count)
    return read_all(dataset.file, dataset.id, count, lambda *into: dataset.id.read(memory, space, *into))


def properties_of(dataset, with_filters):
    p = dataset.id.get_create_plist()
    filters = [p.get_filter(i)[:3] for i in range(p.get_nfilters())] if with_filters else None
    fill = np.asarray(dataset.fillvalue).tobytes() if p.fill_value_defined() == 2 else p.fill_value_defined()
    kind = dataset.id.get_type()
    layout = (p.get_layout(), dataset.chunks, p.get_alloc_time(), p.get_fill_time())
    return kind, kind.committed(), dataset.shape, dataset.maxshape, layout, filters, fill


def same_values(before, after, lossy):
    if not (lossy and isinstance(before, np.ndarray) and before.dtype.kind == "f" and before.itemsize > 2):
        return exactly(before) == exactly(after)
    with np.errstate(invalid="ignore"):
        near = np.abs(before.astype("f8") - after) <= BOUND
    return before.shape == after.shape and (near | (np.isnan(before) & np.isnan(after))).all()


def compare_groups(a, b, case, seen):
    assert list(a) == list(b), f"{a.name}: other members"
    compare_attributes(a, b)
    for name in a:
        links = [vars(group.get(name, getlink=True)) for group in (a, b)]
        assert links[0] == links[1], f"{name}: another link"
        if links[0]:
            continue
        x, y = a[name], b[name]
        assert type(x) is type(y) and seen.get(x.id, y.id) == y.id, f"{name}: another object"
        if x.id in seen:
            continue
        seen[x.id] = y.id
        if isinstance(x, h5py.Group):
            compare_groups(x, y, case, seen)
            continue
        compare_attributes(x, y)
        if isinstance(x, h5py.Dataset):
            compare_datasets(x, y, case)


def compare_datasets(x, y, case):
    with_filters = not case.deflated or not {"32000", "32008", "lzf"} & set(map(str, x._filters))
    wanted, found = properties_of(x, with_filters), properties_of(y, with_filters)
    assert wanted == found, f"{x.name}: {wanted} became {found}"
    for start, count in boxes_of(x, case.written) if x.shape is not None else []:
        assert same_values(read_box(x, start, count), read_box(y, start, count), case.lossy), f"{x.name}: other values"


def compare_netcdf(a, b, lossy):
    def attributes(owner):
        return [(name, repr(owner.getncattr(name))) for name in owner.ncattrs()]

    assert (a.data_model, attributes(a), repr(a.dimensions)) == (b.data_model, attributes(b), repr(b.dimensions))
    assert (list(a.variables), list(a.groups)) == (list(b.variables), list(b.groups))
    for name, x in a.variables.items():
        y = b[name]
        described = [(v.dimensions, v.dtype, attributes(v), v.filters(), v.chunking()) for v in (x, y)]
        assert described[0] == described[1], f"{name}: {described}"
        assert same_values(np.asarray(x[...]), np.asarray(y[...]), lossy), f"{name}: other values"
    for name in a.groups:
        compare_netcdf(a[name], b[name], lossy)


class Case:
    def __init__(self, seed):
        self.seed = seed
        self.path = pathlib.Path(f"work/{seed}.nc")
        self.original = pathlib.Path(f"originals/{seed}.nc")
        self.lossy = self.deflated = False
        random_hdf5.WRITTEN.clear()
        self.tail = generate(seed, self.original)
        self.written = collections.defaultdict(list, random_hdf5.WRITTEN)
        shutil.copy(self.original, self.path)

    def judge(self):
        before, after = self.original.read_bytes(), self.path.read_bytes()
        assert after.endswith(self.tail), "the tail is lost"
        if before.startswith(b"CDF"):
            assert len(before) == len(after) and (self.lossy or before == after), "other bytes"
        if self.seed % 5 >= 3:
            with netCDF4.Dataset(self.original) as a, netCDF4.Dataset(self.path) as b:
                for file in (a, b):
                    file.set_auto_maskandscale(False)
                compare_netcdf(a, b, self.lossy)
            return
        with h5py.File(self.original) as a, h5py.File(self.path) as b:
            assert before[: a.userblock_size] == after[: b.userblock_size], "another user block"
            compare_groups(a["/"], b["/"], self, {a["/"].id: b["/"].id})


def meshz(words, plugins):
    command = ["meshz", *words, "--in-place", "--json", "work"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"HDF5_PLUGIN_PATH": plugins})
    assert done.returncode in (0, 1) and "HDF5-DIAG" not in done.stderr, done.stderr
    return {result["file"]: result for result in map(json.loads, done.stdout.splitlines())}


def run_batch(seeds, plugins, outcomes):
    for folder in ("work", "originals"):
        shutil.rmtree(folder, ignore_errors=True)
        os.mkdir(folder)
    cases = [Case(seed) for seed in seeds]
    random = np.random.default_rng(seeds[0])
    # A name reaches variables that a default would leave alone.
    names = [f"v{i}" for i in range(7)] + [name for case in cases for name in case.written]
    bounds = {name: {"abs": BOUND} for name in names if random_hdf5.chance(random, 0.7)}
    pathlib.Path("bounds.json").write_text(json.dumps({"variables": bounds}))
    flags = ["--config", "bounds.json", "--layout", random_hdf5.pick(random, ["filter", "filter", "opaque"])]
    compressed = meshz(["compress", *flags], random_hdf5.pick(random, [plugins, "/nonexistent"]))
    for folder in ("work", "originals"):
        shutil.copytree(folder, "kept/" + folder, dirs_exist_ok=True)
    restored = meshz(["restore", "--no-provenance"], random_hdf5.pick(random, [plugins, "/nonexistent"]))
    for case in cases:
        there, back = compressed[str(case.path)], restored[str(case.path)]
        try:
            if there["status"] == "failed":
                assert case.path.read_bytes() == case.original.read_bytes(), "it was refused, and has changed"
                outcome = next((f"refused: {cause}" for cause in REFUSALS if cause in there["error"]), None)
                assert outcome, there["error"]
            else:
                assert back["status"] == "restored", back
                case.lossy = any(variable["lossy"] for variable in there.get("variables", []))
                case.deflated = "deflate takes its place" in str(back.get("warnings"))
                case.judge()
                outcome = "within the bound" if case.lossy else "the same"
        except (AssertionError, OSError) as error:
            outcome = "WRONG"
            print(f"seed {case.seed}: {error}"[:600], flush=True)
        outcomes[outcome] += 1


def main(first, count, plugins):
    outcomes = collections.Counter()
    seeds = range(int(first), int(first) + int(count))
    for start in range(0, len(seeds), BATCH):
        run_batch(seeds[start : start + BATCH], plugins, outcomes)
    print(dict(outcomes))
    sys.exit(bool(outcomes["WRONG"]))


if __name__ == "__main__":
    main(*sys.argv[1:])
