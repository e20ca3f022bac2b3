"""Small synthetic meshes and fields for the fixtures."""

import netCDF4
import numpy as np


def grid(n, dimensions=2):
    """Points of the unit square or cube, x fastest, and its quadrilaterals or hexahedra."""
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, n)] * dimensions, indexing="ij")[::-1], -1).reshape(
        -1, dimensions
    )
    first = np.flatnonzero((points < 1).all(1))
    corners = [0, 1, n + 1, n]
    return points, first[:, None] + (corners if dimensions == 2 else corners + [c + n * n for c in corners])


def triangles(n):
    points, quads = grid(n)
    return points, np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]])


def shuffled(points, cells):
    """The same mesh numbered at random, so that only a predictor that has found it does well."""
    random = np.random.default_rng(1)
    order = random.permutation(len(points))
    return points[order], np.argsort(order)[cells][random.permutation(len(cells))]


def smooth(points):
    return 3 + np.sin(3 * points[:, 0]) * np.cos(2 * points[:, 1]) + points[:, -1] ** 2


def create(path, container="NETCDF4", **attributes):
    file = netCDF4.Dataset(path, "w", format=container)
    file.setncatts(attributes)
    return file


def put(group, name, dimensions, values, fill=None, **attributes):
    """Add a variable, and whichever of its dimensions are new. One named time is unlimited."""
    values, dimensions = np.asarray(values), dimensions.split()
    for dimension, length in zip(dimensions, values.shape):
        if dimension not in group.dimensions:
            group.createDimension(dimension, None if dimension.lower().startswith("time") else length)
    if values.dtype == np.int64:
        values = values.astype("i4")
    endian = "big" if values.dtype.byteorder == ">" else "native"
    variable = group.createVariable(name, values.dtype, dimensions, fill_value=fill, endian=endian)
    variable.set_auto_maskandscale(False)
    if values.size:
        variable[...] = values
    variable.setncatts(attributes)
    return variable
