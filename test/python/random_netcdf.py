"""Writes a random netCDF file, of any container, with libnetcdf."""

import ctypes

import netCDF4
import numpy as np
from c_values import random_values
from random_hdf5 import chance, library, pick

CLASSIC_TYPES = ["i1", "S1", "i2", "i4", "f4", "f4", "f8", "f8"]
WIDE_TYPES = CLASSIC_TYPES + ["u1", "u2", "u4", "i8", "u8"]
CONTAINERS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4", "NETCDF4_CLASSIC"]


def add_attributes(random, owner, types):
    for i in range(pick(random, [0, 1, 3, 10])):
        kind = pick(random, types)
        text = "words" * random.integers(4)
        owner.setncattr(f"a{i}", text if kind == "S1" else random_values(random, np.dtype(kind), random.integers(1, 6)))


def storage_options(random, lengths):
    if not lengths or chance(random, 0.3):
        return {}
    return {
        "chunksizes": [int(random.integers(n // 4, n + 1) or 1) for n in lengths],
        "zlib": chance(random, 0.6),
        "shuffle": chance(random, 0.5),
        "fletcher32": chance(random, 0.2),
    }


def add_variable(random, group, name, lengths, unlimited, types):
    axes = [str(axis) for axis in random.permutation(list(lengths))[: random.integers(4)]]
    if group.data_model != "NETCDF4":
        axes.sort(key=lambda axis: axis not in unlimited)
    shape = [lengths[axis] for axis in axes]
    kind = np.dtype(pick(random, types))
    options = storage_options(random, shape) if group.disk_format == "HDF5" else {}
    if kind.kind != "S" and chance(random, 0.3):
        options["fill_value"] = 100
    is_coordinate = len(axes) == 1 and axes[0] not in group.variables and chance(random, 0.3)
    variable = group.createVariable(axes[0] if is_coordinate else name, kind, axes, **options)
    add_attributes(random, variable, types)
    return variable, shape


def leave_room(random, file):
    """Asks for room in the header and for aligned variables, as NCO and PnetCDF do."""
    room = [ctypes.c_size_t(pick(random, choices)) for choices in ([0, 100, 5000], [4, 512], [0, 36], [4, 1024])]
    netcdf = library("libnetcdf")
    assert netcdf.nc_redef(file._grpid) == 0 and netcdf.nc__enddef(file._grpid, *room) == 0


def add_own_types(random, group, axis, length):
    pair = group.createCompoundType(np.dtype([("a", "i2"), ("b", "f8", (2,))], align=True), "pair")
    group.createVariable("pairs", pair, [axis])[:length] = random_values(random, pair.dtype, (length,))
    names = group.createVariable("names", str, [axis])
    lists = group.createVariable("lists", group.createVLType("i4", "list"), [axis])
    for i in range(min(length, 5)):
        names[i] = "é" * i
        lists[i] = np.arange(i + 1, dtype="i4")


def write_file(random, path):
    container = pick(random, CONTAINERS)
    types = WIDE_TYPES if container in ("NETCDF3_64BIT_DATA", "NETCDF4") else CLASSIC_TYPES
    lengths = {f"d{i}": int(pick(random, [1, 2, 3, 7, 30, 211][: 4 + i])) for i in range(4)}
    unlimited = [name for name in lengths if chance(random, 0.3)][: 4 if container == "NETCDF4" else 1]
    with netCDF4.Dataset(path, "w", format=container) as file:
        fills = chance(random, 0.8)
        if not fills:
            file.set_fill_off()
        # What HDF5 neither wrote nor filled reads as whatever was in memory.
        may_skip = fills or container.startswith("NETCDF3")
        for name, length in lengths.items():
            file.createDimension(name, None if name in unlimited else length)
        if unlimited and chance(random, 0.1):
            lengths[unlimited[0]] = 0
        add_attributes(random, file, types)
        groups = [file, file.createGroup("inner")] if container == "NETCDF4" else [file]
        count = random.integers(7)
        made = [add_variable(random, pick(random, groups), f"v{i}", lengths, unlimited, types) for i in range(count)]
        if container == "NETCDF4" and lengths["d0"] and chance(random, 0.4):
            add_own_types(random, groups[1], "d0", lengths["d0"])
        if container.startswith("NETCDF3") and chance(random, 0.5):
            leave_room(random, file)
        file.set_auto_maskandscale(False)
        for variable, shape in made:
            if all(shape) and not (may_skip and chance(random, 0.1)):
                variable[tuple(slice(0, n) for n in shape) or ...] = random_values(random, variable.dtype, shape)
