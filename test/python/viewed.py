"""viewed.py FOLDER: writes synthetic files for the viewer. Their fields x and y say where each value lies."""

import sys

import numpy as np
from meshes import create, put, smooth
from scipy.spatial import Delaunay, Voronoi

MARKUP = "<img src=x onerror=alert(1)>"
POINTS = np.random.default_rng(1).random((400, 2))


def fields(file, name, dimension, positions, **attributes):
    waves = [[smooth(positions + 0.2 * step) * (1 + level) for level in range(3)] for step in range(4)]
    values = np.transpose(waves, (0, 2, 1)).astype("f4")
    values[:, positions[:, 0] < 0.3, 2] = -999
    put(file, name, f"Time {dimension} nVertLevels", values, -999, units=MARKUP, long_name=MARKUP, **attributes)
    for axis, along in zip("xy", positions.T):
        put(file, f"{name}_{axis}", dimension, along)


def mpas(path):
    """Cells with their true outlines. Those on the rim have none, so they are left out."""
    diagram = Voronoi(POINTS)
    inside = (abs(diagram.vertices - 0.5) < 0.55).all(1)
    regions = [diagram.regions[region] for region in diagram.point_region]
    kept = [i for i, region in enumerate(regions) if -1 not in region and inside[region].all()]
    corners = np.zeros((len(kept), max(map(len, regions))), "i4")
    for row, i in zip(corners, kept):
        row[: len(regions[i])] = np.add(regions[i], 1)
    with create(path, on_a_sphere="NO") as file:
        for kind, dimension, positions in ("Cell", "nCells", POINTS[kept]), ("Vertex", "nVertices", diagram.vertices):
            put(file, "x" + kind, dimension, positions[:, 0].clip(-0.1, 1.1))
            put(file, "y" + kind, dimension, positions[:, 1].clip(-0.1, 1.1))
        put(file, "verticesOnCell", "nCells maxEdges", corners)
        put(file, "nEdgesOnCell", "nCells", (corners > 0).sum(1))
        put(file, "Time", "Time", np.arange(4.0) * 30, units="days since 2001-01-01")
        fields(file, "on_cells", "nCells", POINTS[kept])


def ugrid(path):
    faces = Delaunay(POINTS).simplices
    edges = np.unique(np.sort(faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    with create(path) as file:
        tables = {"face_node_connectivity": "padded", "edge_node_connectivity": "edges"}
        put(
            file,
            "mesh",
            "",
            np.int32(0),
            cf_role="mesh_topology",
            topology_dimension=2,
            node_coordinates="x y",
            **tables,
        )
        put(file, "x", "node", POINTS[:, 0])
        put(file, "y", "node", POINTS[:, 1])
        put(file, "faces", "face three", faces, start_index=0)
        file.createDimension("four", 4)
        padded = file.createVariable("padded", "i8", ("face", "four"))  # netCDF's own fill is no node 2
        padded[:, :3], padded.start_index = faces, 0
        put(file, "edges", "edge two", edges, start_index=0)
        for location, positions in ("face", POINTS[faces].mean(1)), ("edge", POINTS[edges].mean(1)), ("node", POINTS):
            fields(file, f"on_{location}s", location, positions, mesh="mesh", location=location)


mpas(f"{sys.argv[1]}/mpas.nc")
ugrid(f"{sys.argv[1]}/ugrid.nc")
