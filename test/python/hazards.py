"""hazards.py NAME PATH: writes a synthetic file of a kind that has broken other tools."""

import sys

import h5py
import netCDF4
import numpy as np
from meshes import create, grid, put, shuffled, smooth, triangles
from scipy.io import netcdf_file

POINTS, CELLS = shuffled(*triangles(40))
FIELD = smooth(POINTS)


def mpas(path, container="NETCDF4", **attributes):
    file = create(path, container, **{"on_a_sphere": "NO      ", "is_periodic": "YES     ", "x_period": 0.0, **attributes})
    for axis, values in zip("xyz", [*POINTS.T, 0 * FIELD]):
        put(file, axis + "Cell", "nCells", values)
    missing = [[1, 2, 0], [3, len(POINTS) + 1, 4]]
    put(file, "cellsOnVertex", "nVertices vertexDegree", np.concatenate([CELLS + 1, missing]))
    put(file, "areaCell", "nCells", FIELD)
    return file


def holed(special):
    return np.where(np.arange(len(FIELD)) % 23 == 0, special, FIELD)


def values(path):
    with mpas(path) as file:
        specials = {"nan": np.nan, "inf": -np.inf, "widened": np.float32(-1e34), "larger": -1e36, "default": 9.969e36, "zero": -0.0}
        for name, special in specials.items():
            put(file, name, "nCells", holed(special))
        put(file, "declared", "nCells", holed(-999).astype("f4"), fill=-999)
        put(file, "missing", "nCells", holed(-99999).astype("f4")).setncattr("missing_value", np.int32(-99999))
        put(file, "bigEndian", "nCells", holed(-999).astype(">f4"), fill=-999)
        put(file, "packed", "nCells", (FIELD * 1000).astype("i2"), scale_factor=0.001)
        put(file, "scaled", "nCells", FIELD / 100, scale_factor=100.0)
        put(file, "sparse", "nCells", np.maximum(FIELD - np.quantile(FIELD, 0.95), 0) * 1e-8)
        put(file, "constant", "nCells", 0 * FIELD + 3.7)
        put(file, "allFill", "nCells", 0 * FIELD - 1e34)
        put(file, "allZero", "nCells", 0 * FIELD)


def shapes(path, container):
    with mpas(path, container) as file:
        layers = FIELD[:, None] * np.linspace(1, 2, 6)
        put(file, "first", "nCells six", layers)
        put(file, "last", "six nCells", layers.T)
        put(file, "middle", "two nCells three", layers.reshape(-1, 2, 3).transpose(1, 0, 2))
        put(file, "ones", "one nCells another", FIELD[None, :, None])
        put(file, "lookAlike", "asMany", np.sort(FIELD))
        put(file, "noRecords", "Time nCells", np.zeros((0, len(FIELD))))
        put(file, "seventeen", "few", FIELD[:17])
        put(file, "single", "one", FIELD[:1])
        put(file, "scalar", "", 1.5)


def square(path):
    points, _ = shuffled(*grid(8))
    with create(path) as file:
        put(file, "lonCell", "nCells", 170 + 20 * points[:, 0])
        put(file, "latCell", "nCells", 70 + 20 * points[:, 1])
        put(file, "field", "nVertLevels nCells", np.random.default_rng(1).normal(size=(64, 1)) * smooth(points))


def periodic(path):
    points, quads = grid(30)
    cells = np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]])
    cells -= 29 * (cells % 30 == 29)
    with create(path, on_a_sphere="NO", is_periodic="YES", x_period=1.0, y_period=0.0) as file:
        put(file, "xCell", "nCells", points[:, 0])
        put(file, "yCell", "nCells", points[:, 1])
        put(file, "verticesOnCell", "nCells maxEdges", around(cells, len(points)))
        put(file, "nEdgesOnCell", "nCells", np.bincount(cells.ravel(), minlength=len(points)))
        put(file, "field", "nCells", 2 + np.sin(2 * np.pi * points[:, 0]) + points[:, 1])


def around(cells, count):
    """The cells round each point, numbered from 1, with rubbish in the slots left over."""
    table = np.full((count, 8), 7)
    for point in range(count):
        found = np.flatnonzero((cells == point).any(1)) + 1
        table[point, : len(found)] = found
    return table


def structure(path):
    with mpas(path, **{f"config_{i}": [f"text {i}", float(i), np.int32(i)][i % 3] for i in range(900)}) as file:
        field = file.createVariable("field", "f4", ("nCells",), zlib=True, complevel=2, fletcher32=True, chunksizes=(500,))
        field[:] = FIELD
        field.setncatts({f"note{i}": "x" * i for i in range(40)})
        field.setncattr_string("many", ["variable", "length", ""])
        put(file, "series", "Time nCells", [FIELD, 2 * FIELD])
        group = file.createGroup("inner").createGroup("deeper")
        put(group, "xCell", "nCells", POINTS[:99, 0])
        put(group, "yCell", "nCells", POINTS[:99, 1])
        put(group, "field", "nCells", FIELD[:99])
        put(group, "a \"b\" <script> 温度", "nCells", FIELD[:99], units="<script>alert(1)</script>")
        pair = file.createCompoundType(np.dtype([("a", "i4"), ("b", "f8")], align=True), "pair")
        group.createVariable("pairs", pair, ("nCells",))[:] = np.ones(99, pair.dtype)
        colour = file.createEnumType("u1", "colour", {"red": 0, "green": 1})
        group.createVariable("colours", colour, ("nCells",), fill_value=0)[:] = np.arange(99, dtype="u1") % 2
        group.createVariable("names", str, ("nCells",))[:] = np.array([f"é{i}" for i in range(99)], object)
        group.createVariable("ragged", file.createVLType("i4", "list"), ("nCells",))[3] = np.arange(3, dtype="i4")


def classic(path):
    with netcdf_file(path, "w") as file:
        file._NCProperties = "version=2,netcdf=4.7.4"
        file.NAME = "mine"
        file.empty = ""
        for name, length in [("time", None), ("nCells", len(FIELD)), ("two", 2), ("name", 3), ("unused", 5)]:
            file.createDimension(name, length)
        for name, values in [("xCell", POINTS[:, 0]), ("yCell", POINTS[:, 1]), ("two", FIELD), ("field", holed(-999))]:
            file.createVariable(name, "f4", ("nCells",))[:] = values
        file.on_a_sphere = "NO"
        file.variables["field"]._FillValue = np.float64(-999)
        file.createVariable("name", "c", ("name", "two"))[:] = np.array([[b"a", b"b"]] * 3)
        file.createVariable("odd", "h", ("time", "name"))[:] = np.ones((4, 3))


def plain(path):
    wave = np.sin(np.arange(40000) / 300).reshape(4, 10000) + 2
    with h5py.File(path, "w", userblock_size=512) as file:
        file["data/field"] = wave.astype(">f8")
        file.create_dataset("data/gzip", data=wave, chunks=(3, 999), compression="gzip", shuffle=True, maxshape=(None, 10000))
        file.create_dataset("data/rounded", data=wave, scaleoffset=3)
        file.create_dataset("partly", (4, 10000), "f4", chunks=(1, 1000), fillvalue=-5)[1, :3000] = wave[0, :3000]
        file.create_dataset("unwritten", (10, 10), "f4", fillvalue=7)
        file["coordinates"] = wave
        file["half"] = wave[0].astype("f2")
        file["nothing"] = h5py.Empty("f4")
        file["text"] = ["a", "bc"]
        file["fixed"] = np.array([b"full", b"a"], "S4")
        file["kind"] = np.dtype([("n", "i2"), ("words", h5py.string_dtype()), ("block", "f4", (2, 2))])
        file.create_dataset("records", data=np.array([(1, "one", np.eye(2))], file["kind"].dtype), dtype=file["kind"])
        file["hard"], file["data/loop"] = file["data/field"], file["data"]
        file["soft"], file["dangling"] = h5py.SoftLink("/data/field"), h5py.SoftLink("/nowhere")
        file["outside"] = h5py.ExternalLink("other.h5", "/x")
        file["pointers"] = np.array([file["text"].ref, file["data"].ref], h5py.ref_dtype)
        file.attrs["region"] = file["coordinates"].regionref[1:3, 5:9]
        file["data"].attrs["target"] = file["data/gzip"].ref
        file["data/field"].attrs.update({f"note{i}": "x" * i for i in range(30)})
    with open(path, "r+b") as file:
        file.write(b"a user block")


def unknown_filter(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("sealed", data=np.tile(FIELD, 4), compression="lzf", chunks=(1000,))


def sparse(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("vast", (1 << 20, 1 << 20), "f4", chunks=(64, 64))[5000, 7000] = 1


def deep(path):
    with h5py.File(path, "w") as file:
        file.create_group("/".join("g" * 100))


def beyond_4_gib(path):
    with mpas(path, "NETCDF3_64BIT_DATA") as file:
        file.set_fill_off()
        file.createDimension("steps", 340000)
        file.createVariable("field", "f8", ("steps", "nCells"))[-1] = FIELD


def append(path):
    with netCDF4.Dataset(path, "a") as file:
        file["series"][2] = 3 * FIELD
        file.createVariable("added", "f4", ("nCells",))[:] = 1
    with netCDF4.Dataset(path) as file:
        assert file["series"].shape[0] == 3 and (file["series"][2] == 3 * FIELD).all()


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
