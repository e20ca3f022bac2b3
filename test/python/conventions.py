"""conventions.py NAME PATH: writes a synthetic file in one convention.

In each, a variable whose name ends in "field" is smooth on its mesh, which is numbered at random.
"""

import os
import pathlib
import sys

import h5py
import meshio
import netCDF4
import numpy as np
from meshes import create, grid, put, shuffled, smooth, triangles

# Points along a side. The golden files come from smaller meshes than the tests use.
SQUARE, CUBE = (6, 4) if "MESHZ_SMALL_FIXTURES" in os.environ else (40, 13)
FLAT, TRIANGLES = shuffled(*triangles(SQUARE))
SOLID, HEXAHEDRA = shuffled(*grid(CUBE, 3))
ON_FLAT, ON_TRIANGLES = smooth(FLAT), smooth(FLAT[TRIANGLES].mean(1))
ON_SOLID, ON_HEXAHEDRA = smooth(SOLID), smooth(SOLID[HEXAHEDRA].mean(1))
LON, LAT = (FLAT[:, 0] * 40 + 340) % 360 - 180, FLAT[:, 1] * 40


def topology(file, name, dimension, **attributes):
    put(file, name, "", np.int32(0), cf_role="mesh_topology", topology_dimension=dimension, **attributes)


def ugrid(path):
    points, quads = shuffled(*grid(SQUARE))
    centres = points[quads].mean(1)
    quads[::5, 3] = -10
    centres[::5] = points[quads[::5, :3]].mean(1)
    with create(path) as file:
        topology(
            file,
            "flat",
            2,
            node_coordinates="fx fy",
            face_node_connectivity="faces",
            face_dimension="face",
            edge_node_connectivity="edges",
        )
        put(file, "fx", "node", points[:, 0])
        put(file, "fy", "node", points[:, 1])
        put(file, "faces", "corner face", quads.T + 1, fill=-9, start_index=1)
        put(file, "edges", "edge two", quads[:, :2], start_index=0)
        put(file, "node_field", "time node", [smooth(points)], mesh="flat", location="node")
        put(file, "face_field", "time face", [smooth(centres)], mesh="flat", location="face")
        put(file, "edge_field", "time edge", [smooth(points[quads[:, :2]].mean(1))], mesh="flat", location="edge")
        topology(file, "solid", 3, node_coordinates="sx sy sz", volume_node_connectivity="volumes")
        for axis, values in zip("xyz", SOLID.T):
            put(file, "s" + axis, "corners", values)
        put(file, "volumes", "volume eight", HEXAHEDRA)
        put(file, "volume_field", "time volume", [ON_HEXAHEDRA], mesh="solid", location="volume")
        topology(file, "river", 1, node_coordinates="rx ry")
        along = np.random.default_rng(1).permutation(SQUARE**2) / SQUARE**2
        put(file, "rx", "station", along)
        put(file, "ry", "station", np.sin(along))
        put(file, "river_field", "time station", [2 + np.sin(5 * along)], mesh="river", location="node")


def cf(path):
    lon, lat = np.radians(LON), np.radians(LAT)
    centre = np.angle(np.exp(1j * lon)[TRIANGLES].sum(1))
    with create(path) as file:
        put(file, "clon", "cell", centre, standard_name="longitude", units="radian", bounds="clon_corners")
        put(
            file,
            "clat",
            "cell",
            lat[TRIANGLES].mean(1),
            standard_name="latitude",
            units="radian",
            bounds="clat_corners",
        )
        put(file, "clon_corners", "cell nv", lon[TRIANGLES])
        put(file, "clat_corners", "cell nv", lat[TRIANGLES])
        put(file, "size", "cell", 2 + ON_TRIANGLES)
        put(file, "surface", "time cell", [3 + ON_TRIANGLES])
        put(file, "level", "level", [0.5], formula_terms="sigma: level ps: surface")
        put(file, "cell_field", "time cell", [ON_TRIANGLES], coordinates="clat clon", cell_measures="area: size")
        put(file, "lon", "ncol", LON, units="degrees_east")
        put(file, "lat", "ncol", LAT, units="degrees_north")
        put(file, "point_field", "time level ncol", [[ON_FLAT]])


def stripped(path, x, y, connectivity):
    with create(path, "NETCDF3_CLASSIC") as file:
        if connectivity == "nv":
            put(file, "lon", "n", 0 * LON)
            put(file, "lat", "n", 0 * LAT)
            put(file, connectivity, "three e", TRIANGLES.T + 1)
        else:
            put(file, connectivity, "e three", TRIANGLES + 1)
        put(file, x, "n", FLAT[:, 0] * 1000)
        put(file, y, "n", FLAT[:, 1] * 1000)
        put(file, "node_field", "time n", [ON_FLAT])
        put(file, "face_field", "time e", [ON_TRIANGLES])


def exodus(path):
    def text(*names):
        return np.array(names, "S33").view("S1").reshape(-1, 33)

    with create(path, "NETCDF3_64BIT_OFFSET", api_version=np.float32(4), version=np.float32(2), file_size=0) as file:
        file.setncatts({"floating_point_word_size": np.int32(8), "title": "synthetic"})
        for name, length in [("num_elem", len(HEXAHEDRA)), ("len_line", 81), ("four", 4)]:
            file.createDimension(name, length)
        put(file, "time_whole", "time_step", [0.0, 1.0])
        put(file, "coord", "num_dim num_nodes", SOLID.T)
        put(file, "eb_status", "num_el_blk", [1])
        put(file, "eb_prop1", "num_el_blk", [1]).setncattr("name", "ID")
        put(file, "connect1", "num_el_in_blk1 num_nod_per_el1", HEXAHEDRA + 1, elem_type="HEX8")
        put(file, "name_nod_var", "num_nod_var len_string", text("small_field", "large_field"))
        put(file, "vals_nod_var", "time_step num_nod_var num_nodes", [[ON_SOLID * 1e-6, ON_SOLID * 1e6]] * 2)
        put(file, "name_elem_var", "num_elem_var len_string", text("element_field"))
        put(file, "vals_elem_var1eb1", "time_step num_el_in_blk1", [ON_HEXAHEDRA] * 2)


def exodus_in_group(path):
    exodus(path + ".flat")
    with netCDF4.Dataset(path + ".flat") as flat, netCDF4.Dataset(path, "w") as file:
        group = file.createGroup("model")
        for name, dimension in flat.dimensions.items():
            group.createDimension(name, len(dimension))
        for name, variable in flat.variables.items():
            copy = group.createVariable(name, variable.dtype, variable.dimensions)
            copy.setncatts(variable.__dict__)
            copy[:] = variable[:]


def ugrid_without_node_zero(path):
    """Its indices count from 0, as is the default, though no face has that node."""
    faces = TRIANGLES[(TRIANGLES != 0).all(1)]
    with create(path) as file:
        topology(file, "flat", 2, node_coordinates="fx fy", face_node_connectivity="faces")
        put(file, "fx", "node", FLAT[:, 0])
        put(file, "fy", "node", FLAT[:, 1])
        put(file, "faces", "face three", faces)
        put(file, "face_field", "time face", [smooth(FLAT[faces].mean(1))], mesh="flat", location="face")


def vtk_cells(path, kind):
    """Each cell is a strip of two triangles, or a prism on a hexagon."""
    if kind == "strips":
        points, quads = shuffled(*grid(SQUARE))
        points, cells, number = np.c_[points, 0 * points[:, 0]], quads[:, [0, 1, 3, 2]], 6
    else:
        turn = np.arange(12) * np.pi / 3
        corners = np.c_[np.cos(turn), np.sin(turn), np.arange(12) // 6] / 200
        points = (np.c_[FLAT, 0 * LON][:, None] + corners).reshape(-1, 3)
        cells, number = np.arange(len(points)).reshape(-1, 12), 16
    with h5py.File(path, "w") as file:
        top = file.create_group("VTKHDF")
        top.attrs.update({"Type": np.bytes_("UnstructuredGrid"), "Version": [1, 0]})
        top["NumberOfPoints"], top["NumberOfCells"] = [len(points)], [len(cells)]
        top["NumberOfConnectivityIds"] = [cells.size]
        top["Points"], top["Types"] = points, np.full(len(cells), number, "u1")
        top["Connectivity"], top["Offsets"] = cells.ravel(), np.arange(len(cells) + 1) * cells.shape[1]
        top["CellData/cell_field"] = smooth(points[cells].mean(1)[:, :2])


def xdmf(path):
    half = len(HEXAHEDRA) // 2
    mixed = [("hexahedron", HEXAHEDRA[:half]), ("wedge", HEXAHEDRA[half:, [0, 1, 2, 4, 5, 6]])]
    on_cells = [smooth(SOLID[cells].mean(1)) for _, cells in mixed]
    mesh = meshio.Mesh(SOLID, mixed, {"node_field": ON_SOLID}, {"cell_field": on_cells})
    mesh.write(pathlib.Path(path).with_suffix(".xdmf"))


def open_xdmf(path):
    assert np.allclose(meshio.read(path).point_data["node_field"], ON_SOLID, atol=0.01, rtol=0)


def vtkhdf(path):
    count, steps = len(HEXAHEDRA), 3
    points = np.concatenate([SOLID, SOLID + [1.1, 0, 0]])
    centres = np.concatenate([SOLID[HEXAHEDRA].mean(1), SOLID[HEXAHEDRA].mean(1) + [1.1, 0, 0]])
    with h5py.File(path, "w") as file:
        top = file.create_group("VTKHDF")
        top.attrs.update({"Type": np.bytes_("UnstructuredGrid"), "Version": [2, 0]})
        top["NumberOfPoints"], top["NumberOfCells"], top["NumberOfConnectivityIds"] = (
            [len(SOLID)] * 2,
            [count] * 2,
            [8 * count] * 2,
        )
        top["Points"], top["Types"] = points, np.full(2 * count, 12, "u1")
        top["Connectivity"], top["Offsets"] = np.tile(HEXAHEDRA.ravel(), 2), np.tile(np.arange(count + 1) * 8, 2)
        top["Steps/Values"], top["Steps/NumberOfParts"] = np.arange(steps) / 7, [2] * steps
        top["PointData/point_field"] = np.concatenate(
            [smooth(points)[:, None] * [1, 2, 3 + step] for step in range(steps)]
        )
        top["CellData/cell_field"] = np.tile(smooth(centres), steps)


def cgns_node(parent, name, label, value=None):
    node = parent.create_group(name, track_order=True)
    kind = "MT"
    if isinstance(value, str):
        node[" data"], kind = np.frombuffer(value.encode(), "i1"), "C1"
    elif value is not None:
        value = np.asarray(value)
        value = value.astype("i4") if value.dtype.kind == "i" else value
        node[" data"], kind = value, {"i4": "I4", "f4": "R4", "f8": "R8"}[value.dtype.str[1:]]
    for key, text, size in [("name", name, 33), ("label", label, 33), ("type", kind, 3)]:
        node.attrs.create(key, text, dtype=f"S{size}")
    node.attrs["flags"] = np.ones(1, "i4")
    return node


def cgns_zone(base, name, sizes, points, on_vertices, on_cells):
    zone = cgns_node(base, name, "Zone_t", sizes)
    cgns_node(zone, "ZoneType", "ZoneType_t", name)
    coordinates = cgns_node(zone, "GridCoordinates", "GridCoordinates_t")
    for axis, values in zip("XYZ", points.T):
        cgns_node(coordinates, "Coordinate" + axis, "DataArray_t", values.reshape(on_vertices.shape))
    cgns_node(cgns_node(zone, "Nodal", "FlowSolution_t"), "vertex_field", "DataArray_t", on_vertices)
    centred = cgns_node(zone, "Centred", "FlowSolution_t")
    cgns_node(centred, "GridLocation", "GridLocation_t", "CellCenter")
    cgns_node(centred, "cell_field", "DataArray_t", on_cells)
    return zone


def cgns(path):
    with h5py.File(path, "w", track_order=True) as file:
        for key, text, size in [
            ("name", "HDF5 MotherNode", 33),
            ("label", "Root Node of HDF5 File", 33),
            ("type", "MT", 3),
        ]:
            file.attrs.create(key, text, dtype=f"S{size}")
        file[" format"], file[" hdf5version"] = np.frombuffer(b"IEEE_LITTLE_32\0", "i1"), np.zeros(33, "i1")
        cgns_node(file, "CGNSLibraryVersion", "CGNSLibraryVersion_t", np.float32([3.2]))
        base = cgns_node(file, "Base", "CGNSBase_t", [3, 3])
        count = len(HEXAHEDRA)
        zone = cgns_zone(base, "Unstructured", [[len(SOLID)], [count], [0]], SOLID, ON_SOLID, ON_HEXAHEDRA)
        sections = [
            ("Solid", 20, [1, count], np.insert(HEXAHEDRA + 1, 0, 17, 1)),
            ("Wall", 7, [count + 1, count + 2], HEXAHEDRA[:2, :4] + 1),
        ]
        for name, kind, numbers, connectivity in sections:
            section = cgns_node(zone, name, "Elements_t", [kind, 0])
            cgns_node(section, "ElementRange", "IndexRange_t", numbers)
            cgns_node(section, "ElementConnectivity", "DataArray_t", connectivity.ravel())
        points, cells = grid(CUBE, 3)
        sizes = [[CUBE] * 3, [CUBE - 1] * 3, [0] * 3]
        cgns_zone(
            base,
            "Structured",
            sizes,
            points,
            smooth(points).reshape(sizes[0]),
            smooth(points[cells].mean(1)).reshape(sizes[1]),
        )


def bare(path):
    with h5py.File(path, "w") as file:
        file["model/where"], file["model/links"] = SOLID, HEXAHEDRA + 1
        file["out/node_field"], file["out/cell_field"] = np.stack([ON_SOLID] * 2), ON_HEXAHEDRA


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
