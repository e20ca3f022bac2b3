"""structures.py: writes synthetic HDF5 files that between them have each structure of the format, large and small."""

import h5py
import numpy as np

RANDOM = np.random.default_rng(1)


def indexes(file):
    for name, filters in ("plain", {}), ("packed", dict(compression="gzip", shuffle=True, fletcher32=True)):
        group = file.create_group(name)
        for kind, shape, chunk, most in (
            ("single", (5, 7), (5, 7), None),
            ("fixed", (9, 10), (2, 3), (12, 20)),
            ("fixed in pages", (2500,), (1,), None),
            ("growing", (700, 3), (1, 2), (None, 5)),
            ("growing last", (3, 4, 90), (2, 3, 1), (6, 4, None)),
            ("growing both ways", (70, 70), (1, 1), (None, None)),
        ):
            group.create_dataset(kind, data=RANDOM.random(shape), chunks=chunk, maxshape=most, **filters)
        for kind, most in ("far apart", (None,)), ("far apart and fixed", None):
            sparse = group.create_dataset(kind, (300000,), "i2", chunks=(1,), maxshape=most, fillvalue=-3, **filters)
            for place in 2, 5000, 140000, 299999:
                sparse[place] = place % 999
    early = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    file.create_dataset("implicit", data=RANDOM.random((5, 7)), chunks=(2, 3), dcpl=early)
    file["wide"] = RANDOM.random((3, 5000, 4))


def crowds(file):
    for is_ordered in True, False:
        group = file.create_group(f"crowd {is_ordered}", track_order=is_ordered)
        for i in RANDOM.permutation(3000):
            group[f"member {i}" + "·" * (i % 99)] = h5py.SoftLink("/wide")
        for i in RANDOM.permutation(300):
            group.attrs[f"note {i}"] = RANDOM.random(i * 20)


def types(file):
    file["named"] = np.dtype([("a", ">i2"), ("b", "f4", (2, 3)), ("c", h5py.string_dtype())])
    mixed = file.create_dataset("mixed", (2,), file["named"])
    mixed[0] = (7, np.ones((2, 3)), "seven")
    lists = file.create_dataset("lists", (3,), h5py.vlen_dtype("i4"), chunks=(2,), compression="gzip")
    lists[1] = np.arange(9)
    wide = file["wide"]
    file["references"] = np.array([wide.ref, file["plain"].ref], h5py.ref_dtype)
    regions = [wide.regionref[:], wide.regionref[1, 3:40:9], wide.regionref[RANDOM.random(wide.shape) < 0.001]]
    file["regions"] = np.array(regions, h5py.regionref_dtype)
    file.attrs.update(
        half=np.float16([-1.5, 6e-8, np.inf]), long=np.longdouble([0.25]), flag=True, none=h5py.Empty("f4")
    )
    layout = h5py.VirtualLayout((2, 5000, 4), "f8")
    layout[:] = h5py.VirtualSource(".", "wide", wide.shape)[::2]
    file.create_virtual_dataset("virtual", layout)
    shared = h5py.VirtualLayout((4, 3), "f8")  # HDF5 2 writes a long name only once
    for row, names in enumerate([("first", "one"), ("first", "two"), ("second", "one"), ("first", "one")]):
        shared[row] = h5py.VirtualSource(*(f"a long name for the {name}" for name in names), (3,))
    file.create_virtual_dataset("shared names", shared)
    file.create_dataset("outside", (4,), "f8", external=[("outside.bin", 8, 32)])
    file["away"] = h5py.ExternalLink("other.h5", "/there")


if __name__ == "__main__":
    for version in "earliest", "latest":
        with h5py.File(version + ".h5", "w", libver=version, userblock_size=512) as file:
            indexes(file)
            crowds(file)
            types(file)
