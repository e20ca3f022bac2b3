"""hazards.py NAME PATH: writes a synthetic file of a kind that has broken other tools."""

import ctypes
import os
import pathlib
import sys

import h5py
import netCDF4
import numpy as np
from meshes import create, grid, put, shuffled, smooth, triangles
from random_hdf5 import library
from scipy.io import netcdf_file

POINTS, CELLS = shuffled(*triangles(40))
FIELD = smooth(POINTS)


def mpas(path, container="NETCDF4", **attributes):
    file = create(
        path, container, **{"on_a_sphere": "NO      ", "is_periodic": "YES     ", "x_period": 0.0, **attributes}
    )
    for axis, values in zip("xyz", [*POINTS.T, 0 * FIELD]):
        put(file, axis + "Cell", "nCells", values)
    missing = [[1, 2, 0], [3, len(POINTS) + 1, 4]]
    put(file, "cellsOnVertex", "nVertices vertexDegree", np.concatenate([CELLS + 1, missing]))
    put(file, "areaCell", "nCells", FIELD)
    return file


def put_field(*arguments, **attributes):
    """Its units show that it is a field."""
    return put(*arguments, units="K", **attributes)


def holed(special):
    return np.where(np.arange(len(FIELD)) % 23 == 0, special, FIELD)


def values(path):
    with mpas(path) as file:
        specials = {
            "nan": np.nan,
            "inf": -np.inf,
            "widened": np.float32(-1e34),
            "larger": -1e36,
            "default": 9.969e36,
            "zero": -0.0,
        }
        for name, special in specials.items():
            put_field(file, name, "nCells", holed(special))
        put_field(file, "declared", "nCells", holed(-999).astype("f4"), fill=-999)
        put_field(file, "missing", "nCells", holed(-99999).astype("f4")).setncattr("missing_value", np.int32(-99999))
        put_field(file, "bigEndian", "nCells", holed(-999).astype(">f4"), fill=-999)
        put_field(file, "packed", "nCells", (FIELD * 1000).astype("i2"), scale_factor=0.001)
        put_field(file, "scaled", "nCells", FIELD / 100, scale_factor=100.0)
        put_field(file, "sparse", "nCells", np.maximum(FIELD - np.quantile(FIELD, 0.95), 0) * 1e-8)
        put_field(file, "constant", "nCells", 0 * FIELD + 3.7)
        put_field(file, "allFill", "nCells", 0 * FIELD - 1e34)
        put_field(file, "allZero", "nCells", 0 * FIELD)


def shapes(path, container):
    with mpas(path, container) as file:
        layers = FIELD[:, None] * np.linspace(1, 2, 6)
        put_field(file, "first", "nCells six", layers)
        put_field(file, "last", "six nCells", layers.T)
        put_field(file, "middle", "two nCells three", layers.reshape(-1, 2, 3).transpose(1, 0, 2))
        put_field(file, "ones", "one nCells another", FIELD[None, :, None])
        put_field(file, "lookAlike", "asMany", np.sort(FIELD))
        put_field(file, "noRecords", "Time nCells", np.zeros((0, len(FIELD))))
        put_field(file, "seventeen", "few", FIELD[:17])
        put_field(file, "single", "one", FIELD[:1])
        put_field(file, "scalar", "", 1.5)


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
        field = file.createVariable(
            "field", "f4", ("nCells",), zlib=True, complevel=2, fletcher32=True, chunksizes=(500,)
        )
        field[:] = FIELD
        field.units = "K"
        field.setncatts({f"note{i}": "x" * i for i in range(40)})
        field.setncattr_string("many", ["variable", "length", ""])
        put_field(file, "series", "Time nCells", [FIELD, 2 * FIELD])
        group = file.createGroup("inner").createGroup("deeper")
        put(group, "xCell", "nCells", POINTS[:99, 0])
        put(group, "yCell", "nCells", POINTS[:99, 1])
        put_field(group, "field", "nCells", FIELD[:99])
        put(group, 'a "b" <script> 温度', "Time nCells", [FIELD[:99]], units="<script>alert(1)</script>")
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
        file.create_dataset(
            "data/gzip", data=wave, chunks=(3, 999), compression="gzip", shuffle=True, maxshape=(None, 10000)
        )
        file.create_dataset("data/rounded", data=wave, scaleoffset=3)
        file.create_dataset("partly", (4, 10000), "f4", chunks=(1, 1000), fillvalue=-5)[1, :3000] = wave[0, :3000]
        file.create_dataset("unwritten", (10, 10), "f4", fillvalue=7)
        file["data/field"].attrs["units"] = file["data/gzip"].attrs["units"] = "K"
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


def hdf5_call(name, *arguments):
    assert getattr(library("libhdf5"), name)(*arguments) >= 0, name


def with_field(path, **options):
    file = h5py.File(path, "w", **options)
    file["field"] = np.tile(FIELD, (2, 2))
    return file


def killed_writer(path):
    """Leaves 19 records that the header does not count."""
    file = mpas(path, "NETCDF3_64BIT_OFFSET")
    series = put(file, "series", "Time nCells", [FIELD])
    file.sync()
    for step in range(1, 21):
        series[step] = FIELD + step
    os._exit(0)


def strings_under_lzf(path):
    with with_field(path) as file:
        file.create_dataset(
            "names", data=[f"station {i}" for i in range(500)], dtype=h5py.string_dtype(), compression="lzf"
        )


def damaged_index(path):
    with with_field(path) as file:
        file.create_dataset("ids", data=np.arange(1, 40001, dtype="i4"), chunks=(100,))
    data = bytearray(pathlib.Path(path).read_bytes())
    data[data.rindex(b"TREE\x01\x00")] ^= 1
    pathlib.Path(path).write_bytes(data)


def rewritten_parameters(path):
    """Needs the filter in test/filters/rewriting.c."""
    with with_field(path) as file:
        options = {"compression": 32008, "compression_opts": (5,)}
        file.create_dataset("vast", (4000, 20000), "i4", chunks=(1, 20000), **options)[7] = np.arange(20000)
        file.create_dataset("ids", data=np.arange(20000), **options)


def sparse_along_last_axis(path):
    with with_field(path, libver="latest") as file:
        counts = file.create_dataset(
            "counts", (40, 1000000), "i4", maxshape=(40, None), chunks=(1, 1000), compression="gzip"
        )
        counts[3, 5000:6000] = counts[17, :1000] = np.arange(1000)


def raw_edges(path):
    with with_field(path, libver="latest") as file:
        properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        properties.set_chunk((1024,))
        properties.set_shuffle()
        hdf5_call("H5Pset_chunk_opts", ctypes.c_int64(properties.id), 2)
        ids = h5py.h5d.create(file.id, b"ids", h5py.h5t.STD_I32LE, h5py.h5s.create_simple((2500,)), properties)
        h5py.Dataset(ids)[:] = 7 * np.arange(2500)


def newer_type(path):
    """Gives an enum a version of its description that no library has yet."""
    with with_field(path) as file:
        file["flags"] = np.array([True, False])
    data = bytearray(pathlib.Path(path).read_bytes())
    data[data.index(b"\x18\x02\x00\x00\x01\x00\x00\x00")] = 0x78
    pathlib.Path(path).write_bytes(data)


def user_defined_link(path):
    """Gives an external link a class of its own. A header of the old kind has no checksum to mend."""
    with with_field(path) as file:
        file["strange"] = h5py.ExternalLink("other.h5", "/x")
    pathlib.Path(path).write_bytes(pathlib.Path(path).read_bytes().replace(b"\x40\x07strange", b"\x51\x07strange"))


def unlinked_target(path):
    with with_field(path) as file:
        hidden = file.create_dataset(None, data=[1, 2, 3])
        hdf5_call("H5Oincr_refcount", ctypes.c_int64(hidden.id.id))
        file["pointers"] = np.array([hidden.ref], h5py.ref_dtype)


def external_strings(path):
    pathlib.Path("names.raw").write_bytes(bytes(64))
    with with_field(path) as file:
        file.create_dataset("names", data=["a", "b"], dtype=h5py.string_dtype(), external=[("names.raw", 0, 64)])


def add_attributes(path):
    with netCDF4.Dataset(path, "a") as file:
        file.member = 7
        file["ssh"].seconds = 1 << 40


def add_group(path):
    with netCDF4.Dataset(path, "a") as file:
        put(file.createGroup("notes"), "added", "few", [1.5, 2.5])


def append(path):
    with netCDF4.Dataset(path, "a") as file:
        file["series"][2] = 3 * FIELD
        file.createVariable("added", "f4", ("nCells",))[:] = 1
    with netCDF4.Dataset(path) as file:
        assert file["series"].shape[0] == 3 and (file["series"][2] == 3 * FIELD).all()


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
