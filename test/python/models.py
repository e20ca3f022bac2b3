"""models.py NAME PATH: writes a synthetic file as one model does. Its fields are as in conventions.py."""

import pathlib
import sys

import h5py
import meshio
import numpy as np
from conventions import FLAT, LAT, LON, ON_FLAT, ON_TRIANGLES, TRIANGLES
from meshes import create, put, smooth

CENTRES = FLAT[TRIANGLES].mean(1)
STEPS = np.array([[1.0], [1.1]])


def omega(path):
    with create(path) as file:
        put(file, "LonCell", "NCells", np.radians(LON), units="radians")
        put(file, "LatCell", "NCells", np.radians(LAT), units="radians")
        put(file, "CellsOnVertex", "NVertices VertexDegree", TRIANGLES + 1)
        put(file, "BottomDepth", "NCells", 9 + FLAT[:, 0], units="m")
        put(file, "FCell", "NCells", np.sin(LAT / 57), units="radians s^-1")
        put(file, "cell_field", "time NCells", STEPS * ON_FLAT)


def tuflow(path):
    layers = 3 + (3 * CENTRES[:, 0]).astype(int)
    owners = np.repeat(np.arange(len(layers)), layers)
    depths = np.concatenate([np.arange(count) for count in layers])
    with create(path) as file:
        for i, axis in enumerate("XY"):
            put(file, "cell_" + axis, "NumCells2D", CENTRES[:, i], units="m")
            put(file, "node_" + axis, "NumVert2D", FLAT[:, i], units="m")
        put(file, "cell_node", "NumCells2D MaxNumCellVert", np.c_[TRIANGLES + 1, 0 * layers])
        put(file, "cell_Nvert", "NumCells2D", 0 * layers + 3)
        put(file, "idx2", "NumCells3D", owners + 1)
        put(file, "cell_field", "Time NumCells2D", STEPS * ON_TRIANGLES)
        put(file, "3D_field", "Time NumCells3D", STEPS * (ON_TRIANGLES[owners] + depths / 50))


def hecras(path):
    ends = TRIANGLES[:-7, :2]
    with h5py.File(path, "w") as file:
        area = file.create_group("Geometry/2D Flow Areas/Plain")
        area["FacePoints Coordinate"], area["Cells Center Coordinate"] = FLAT, CENTRES
        area["Cells FacePoint Indexes"] = np.c_[TRIANGLES, np.full(len(TRIANGLES), -1)]
        area["Faces FacePoint Indexes"], area["Cells Surface Area"] = ends, ON_TRIANGLES / 7
        output = file.create_group("Results/Unsteady/Output/Output Blocks/Base Output")
        series = output.create_group("Unsteady Time Series/2D Flow Areas/Plain")
        series["cell_field"], series["face_field"] = STEPS * ON_TRIANGLES, STEPS * smooth(FLAT[ends].mean(1))
        for dataset in series.values():
            dataset.attrs["Rows"] = "Times"
        output["Summary Output/2D Flow Areas/Plain/Maximum Water Surface"] = [2 * ON_TRIANGLES, CENTRES[:, 0]]


def xmdf(path):
    with h5py.File(path, "w") as file:
        mesh = file.create_group("2DMeshModule/mesh")
        mesh["Nodes/NodeLocs"], mesh["Elements/Nodeids"] = np.c_[FLAT, -ON_FLAT], TRIANGLES + 1
        for name, values in {
            "Temporal/node_field": STEPS * ON_FLAT,
            "Maximums/node_field": [1.2 * ON_FLAT],
            "Times/Time of Peak h": [FLAT[:, 0] + 0.1],
            "Fixed/Bathymetry": [FLAT[:, 1] - 9],
        }.items():
            result = mesh.create_group("Datasets/" + name)
            result.attrs["Grouptype"] = "DATASET SCALAR"
            result.create_dataset("Values", data=values, maxshape=(None, len(FLAT)))
            result["Times"], result["Maxs"] = np.arange(len(values)) / 3, np.max(values, 1)


def med(path):
    on_nodes = {"node_field": np.c_[ON_FLAT, 2 * ON_FLAT]}
    mesh = meshio.Mesh(FLAT, [("triangle", TRIANGLES)], on_nodes, {"cell_field": [ON_TRIANGLES]})
    meshio.write(path, mesh, file_format="med")


def describe(path, topology, geometry, attributes, encoding="utf-8"):
    def item(text):
        return f'<DataItem Format="HDF">{text}</DataItem>'

    body = "".join(f'<Attribute Name="{n}_field" Center="{n}">{item(text)}</Attribute>' for n, text in attributes)
    body += f"<Topology {topology[0]}>{item(topology[1])}</Topology><Geometry Type='XY'>{item(geometry)}</Geometry>"
    text = f'<?xml version="1.0" encoding="{encoding}"?><Xdmf><Domain><Grid>{body}</Grid></Domain></Xdmf>'
    pathlib.Path(path).with_suffix(".xdmf").write_text(text, encoding=encoding)


def opengeosys(path, encoding):
    mixed = np.c_[np.full(len(TRIANGLES), 4), TRIANGLES].ravel()
    with h5py.File(path, "w") as file:
        file["geometry"], file["topology"] = [FLAT, FLAT + 0.001], [mixed]
        file["p"], file["q"] = STEPS * ON_FLAT, STEPS * ON_TRIANGLES

    def first(name, *counts):
        zeros, ones, rest = (" ".join(map(str, words)) for words in ([0] * len(counts), [1] * len(counts), counts))
        return f"{path}:/{name}|0 {zeros}:1 {ones}:1 {rest}:2 {rest}"

    attributes = [("node", first("p", len(FLAT))), ("cell", first("q", len(TRIANGLES)))]
    topology = f'Type="Mixed" Dimensions="{len(mixed)}"', first("topology", len(mixed))
    describe(path, topology, first("geometry", *FLAT.shape), attributes, encoding)


def seissol(path):
    with h5py.File("vertex.h5", "w") as file:
        file["mesh0/geometry"] = FLAT
    with h5py.File(path, "w") as file:
        file["mesh0/connect"], file["mesh0/u"] = TRIANGLES, (1 + np.arange(12)[:, None] / 9) * ON_TRIANGLES
    topology = f'TopologyType="Triangle" NumberOfElements="{len(TRIANGLES)}"', path + ":/mesh0/connect"
    describe(path, topology, "vertex.h5:/mesh0/geometry", [("cell", path + ":/mesh0/u")])


def roles(path):
    """Each variable's comment says what it is."""
    x, y = 5e5 + 900 * FLAT.T
    ring = np.linspace(0, 7, 5000)
    with create(path) as file:

        def field(name, dimensions, values, **attributes):
            put(file, name, dimensions, values, comment="field", **attributes)

        put(file, "x", "node", x)
        put(file, "y", "node", y + 4e6)
        put(file, "sigma", "level", [0.1, 0.5], formula_terms="sigma: sigma eta: s depth: bed")
        put(file, "bed", "node", 7 + FLAT[:, 0], units="m")
        put(file, "share", "time node", [FLAT[:, 0] / 3] * 2, long_name="weight of the patch")
        put(file, "arrival_time", "node", 3 + ON_FLAT, units="s")
        outline = np.c_[5.004e5 + 300 * np.cos(ring), 4.5004e6 + 300 * np.sin(ring)]
        put(file, "outline", "time along two", [outline, outline + 1], units="m")
        field("s", "time node", STEPS * ON_FLAT, units="m")
        field("residence_time", "time node", 2 * STEPS * ON_FLAT, units="days")
        field("bed_level_change", "node", ON_FLAT / 9, units="m")
        field("zeta_max", "node", 5 * ON_FLAT + 1, units="m")
        field("amplitude", "node tide", ON_FLAT[:, None] * [9, 3, 1, 0.2], units="m")
        field("lift", "time node six", STEPS[..., None] * np.sin(ON_FLAT[:, None] + 2 * np.arange(6)), positive="up")
        function = file.createGroup("u")
        put(function, "cell_dofs", "dofs", np.arange(9))
        put(function, "vector_0", "values", np.sin(ring), comment="field")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
