"""Writes a random HDF5 file with h5py. The filters in test/filters must be on HDF5_PLUGIN_PATH."""

import ctypes

import h5py
import numpy as np
from c_values import c_type, random_values

ZSTANDARD, REWRITING, LZF = 32015, 32008, 32000
NUMBERS = ["u1", "i1", "<i2", ">u2", "<i4", ">i4", "<i8", "<u8", "<f2", "<f4", ">f4", "<f8", ">f8"]

# The boxes written to each dataset, by its own name, since a vast one cannot be read whole.
WRITTEN = {}


def library(name):
    """The shared library that is loaded already, for the calls that Python does not wrap."""
    with open("/proc/self/maps") as maps:
        return ctypes.CDLL(next(line.split()[-1] for line in maps if name in line and "_hl" not in line))


def pick(random, choices):
    return choices[random.integers(len(choices))]


def chance(random, share):
    return random.random() < share


def random_type(random, depth=0):
    kind = pick(random, ["number"] * 7 + ["bytes", "enum", "opaque", "string", "list", "compound"])
    if kind == "compound" and depth < 3:
        kinds = [random_type(random, depth + 1) for _ in range(random.integers(1, 4))]
        # The library loses the lists and strings in arrays of compounds, unless it is given one array at a time.
        single = [depth > 0 and kind.names and kind.hasobject for kind in kinds]
        shapes = [() if alone else pick(random, [(), (), (2,), (2, 3)]) for alone in single]
        members = [(f"m{i}", kind, shape) for i, (kind, shape) in enumerate(zip(kinds, shapes))]
        return np.dtype(members, align=chance(random, 0.5) and not np.dtype(members).hasobject)
    return {
        "bytes": np.dtype(f"S{random.integers(1, 9)}"),
        "enum": h5py.enum_dtype({"off": 0, "on": 1, "far": 100}, "i2"),
        "opaque": np.dtype("V5"),
        "string": h5py.string_dtype(pick(random, ["utf-8", "ascii"])),
        "list": h5py.vlen_dtype(np.dtype(pick(random, ["i4", "f8"]))),
    }.get(kind, np.dtype(pick(random, NUMBERS)))


def values_for(random, target, shape):
    """Random values for a dataset or an attribute, and the type to write them with."""
    kind = target.get_type()
    return random_values(random, c_type(kind), shape), kind


def add_filters(random, properties, kind):
    numeric = kind.kind in "iuf" and not h5py.check_enum_dtype(kind)
    optional = h5py.h5z.FLAG_OPTIONAL
    if chance(random, 0.4):
        properties.set_shuffle()
    choice = pick(random, ["none", "none", "gzip", "gzip", "zstandard", "rewriting", "lzf", "szip", "scaled", "nbit"])
    if choice == "gzip":
        properties.set_deflate(random.integers(10))
    elif choice == "zstandard":
        properties.set_filter(ZSTANDARD, optional, pick(random, [(), (1,), (9,)]))
    elif choice == "rewriting":
        properties.set_filter(REWRITING, optional if kind.hasobject else random.integers(2), (random.integers(1, 99),))
    elif choice == "lzf":
        properties.set_filter(LZF, optional)
    elif choice == "szip" and numeric and np.prod(properties.get_chunk()) >= 8:
        properties.set_szip(h5py.h5z.SZIP_NN_OPTION_MASK, 8)
    elif choice == "scaled" and numeric and kind.itemsize > 2 and not properties.get_nfilters():
        properties.set_scaleoffset(*((h5py.h5z.SO_FLOAT_DSCALE, 3) if kind.kind == "f" else (h5py.h5z.SO_INT, 0)))
    elif choice == "nbit" and numeric:
        properties.set_filter(h5py.h5z.FILTER_NBIT, optional)
    if chance(random, 0.2) and not kind.hasobject:
        properties.set_fletcher32()
    if chance(random, 0.15):
        assert library("libhdf5").H5Pset_chunk_opts(ctypes.c_int64(properties.id), 2) >= 0  # raw edge chunks


def random_shape(random, kind, vast):
    rank = random.integers(1, 4)
    if vast:
        return tuple(int(n) for n in random.integers(1, 4, rank) * round(2e8 ** (1 / rank)))
    most = 40 if kind.hasobject else pick(random, [10, 1000, 20000])
    return tuple(int(n) for n in random.integers(0 if chance(random, 0.05) else 1, 3 + 2 * most ** (1 / rank), rank))


def add_chunked(random, group, name, kind, properties):
    vast = chance(random, 0.12)
    shape = random_shape(random, kind, vast)
    limits = tuple(pick(random, [max(n, 1), max(n, 1), n + 5, h5py.h5s.UNLIMITED]) for n in shape)
    side = round((300 if kind.hasobject else 20000) ** (1 / len(shape)))
    chunk = tuple(int(random.integers(side // 2, side) if vast else random.integers(n // 6, n + 1) or 1) for n in shape)
    properties.set_chunk(chunk)
    add_filters(random, properties, kind)
    if not vast and not kind.hasobject and chance(random, 0.15):
        properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    dataset = create(group, name, kind, h5py.h5s.create_simple(shape, limits), properties)
    if not vast and chance(random, 0.7):
        write(random, dataset, (0,) * len(shape), shape)
        return dataset
    for _ in range(random.integers(4) if all(shape) else 0):
        start = tuple(int(random.integers(n)) for n in shape)
        write(random, dataset, start, tuple(min(c, n - s) for c, n, s in zip(chunk, shape, start)))
    return dataset


def create(group, name, kind, space, properties):
    file_type = h5py.h5t.py_create(kind, logical=True)
    return h5py.Dataset(h5py.h5d.create(group.id, name.encode(), file_type, space, properties))


def write(random, dataset, start, count):
    if not all(count):
        return
    WRITTEN.setdefault(dataset.name.rsplit("/")[-1], []).append((start, count))
    boxes = [(start, count)]
    if dataset.dtype.names and dataset.dtype.hasobject:
        boxes = [(tuple(np.add(start, at).astype(int)), (1,) * len(count)) for at in np.ndindex(count)]
    for start, count in boxes:
        space = dataset.id.get_space()
        if count:
            space.select_hyperslab(start, count)
        dataset.id.write(h5py.h5s.create_simple(count), space, *values_for(random, dataset.id, count))


def add_dataset(random, group, name):
    kind = random_type(random)
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_attr_creation_order(pick(random, [0, 0, 1, 3]))
    if kind.kind in "iuf" and chance(random, 0.3):
        properties.set_fill_value(np.array(100, kind))
    if not kind.hasobject and chance(random, 0.1):
        properties.set_fill_time(pick(random, [h5py.h5d.FILL_TIME_NEVER, h5py.h5d.FILL_TIME_ALLOC]))
    layout = pick(random, ["chunked"] * 6 + ["contiguous", "contiguous", "compact", "scalar", "null"])
    if layout == "chunked":
        return add_chunked(random, group, name, kind, properties)
    if layout == "null":
        return create(group, name, kind, h5py.h5s.create(h5py.h5s.NULL), properties)
    shape = {"scalar": (), "compact": (2, 3)}.get(layout, random_shape(random, kind, False))
    if layout == "compact" and kind.itemsize < 4000:
        properties.set_layout(h5py.h5d.COMPACT)
    dataset = create(group, name, kind, h5py.h5s.create_simple(shape), properties)
    if chance(random, 0.9):
        write(random, dataset, (0,) * len(shape), shape)
    return dataset


def add_attributes(random, owner):
    for i in range(pick(random, [0, 0, 1, 3, 6, 12])):
        kind, shape = random_type(random, 2), pick(random, [(), (), (3,), (2, 2), (20,)])
        space = h5py.h5s.create_simple(shape)
        name = f"{random.integers(1000)} é {i}".encode()
        attribute = h5py.h5a.create(owner.id, name, h5py.h5t.py_create(kind, logical=True), space)
        attribute.write(*values_for(random, attribute, shape))


def add_pointer(random, group, name, datasets):
    """Adds one of the things that name another object."""
    target = pick(random, datasets)
    kind = pick(random, ["hard", "soft", "external", "reference", "region", "virtual", "named", "unnamed"])
    plain = target.dtype.kind in "iuf" and target.shape and 0 < target.size < 1e5
    if kind == "hard":
        group[name] = pick(random, [target, target.parent])
    elif kind == "soft":
        group[name] = h5py.SoftLink(pick(random, [target.name, "/nowhere"]))
    elif kind == "reference":
        group[name] = np.array([target.ref, group.ref, h5py.Reference()], h5py.ref_dtype)
    elif kind == "region" and plain:
        group.create_dataset(name, data=[target.regionref[:1]], dtype=h5py.regionref_dtype)
    elif kind == "virtual" and plain:
        layout = h5py.VirtualLayout(target.shape, target.dtype)
        layout[...] = h5py.VirtualSource("elsewhere.h5", "values", target.shape)
        group.create_virtual_dataset(name, layout, fillvalue=9)
    elif kind in ("named", "unnamed"):
        group[name + " type"] = random_type(random)
        add_attributes(random, group[name + " type"])
        write(random, group.create_dataset(name, (3,), group[name + " type"]), (0,), (3,))
        if kind == "unnamed":
            del group[name + " type"]
    else:
        group[name] = h5py.ExternalLink("elsewhere.h5", "/x")


def write_file(random, path):
    block = pick(random, [0, 0, 0, 512, 2048])
    libver = (pick(random, ["earliest", "v108", "latest"]), "latest")
    with h5py.File(path, "w", libver=libver, userblock_size=block, track_order=chance(random, 0.3)) as file:
        groups, datasets = [file], []
        add_attributes(random, file)
        for i in range(random.integers(1, 10)):
            group, name = pick(random, groups), f"{random.integers(100)} ü {i}"
            if chance(random, 0.15):
                groups.append(group.create_group(name, track_order=chance(random, 0.3)))
                add_attributes(random, groups[-1])
            elif datasets and chance(random, 0.25):
                add_pointer(random, group, name, datasets)
            else:
                datasets.append(add_dataset(random, group, name))
                add_attributes(random, datasets[-1])
    with open(path, "r+b") as file:
        file.write(random.bytes(block // 2))
