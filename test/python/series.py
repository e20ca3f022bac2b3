"""Synthetic files of every convention, each with any steps that are asked for."""

import os

import conventions
import h5py
import models
import netCDF4
import numpy as np
from conventions import FLAT, LAT, LON, ON_FLAT, ON_TRIANGLES, TRIANGLES
from meshes import create, put


def at_steps(values, steps):
    return np.array([values * (1 + step / 50) for step in steps], values.dtype)


def mpas(path):
    with create(path, "NETCDF3_64BIT_OFFSET", on_a_sphere="YES") as file:
        put(file, "lonCell", "nCells", np.radians(LON))
        put(file, "latCell", "nCells", np.radians(LAT))
        put(file, "cellsOnVertex", "nVertices vertexDegree", TRIANGLES + 1)
        put(file, "refBottomDepth", "nVertLevels", [5.0, 15.0])
        put(file, "surface_field", "Time nCells", [ON_FLAT])
        put(file, "deep_field", "Time nCells nVertLevels", [np.c_[ON_FLAT, ON_FLAT**2]])


def esmf(path):
    with create(path) as file:
        put(file, "nodeCoords", "nodeCount coordDim", np.c_[LON, LAT], units="degrees")
        put(file, "elementConn", "elementCount maxNodePElement", TRIANGLES + 1)
        put(file, "node_field", "time nodeCount", [ON_FLAT])
        put(file, "face_field", "time elementCount", [ON_TRIANGLES])


def anuga(path):
    with create(path, "NETCDF3_64BIT_OFFSET", starttime=0) as file:
        file.createDimension("number_of_timesteps", None)
        put(file, "x", "number_of_points", 900 * FLAT[:, 0])
        put(file, "y", "number_of_points", 900 * FLAT[:, 1])
        put(file, "volumes", "number_of_volumes number_of_vertices", TRIANGLES)
        put(file, "time", "number_of_timesteps", [0.0])
        put(file, "stage_field", "number_of_timesteps number_of_points", [ON_FLAT])
        put(file, "other_field", "number_of_timesteps number_of_points", [ON_FLAT**2])


# Each writes a file whose first step serves as a pattern for all.
NETCDF = {
    "ADCIRC": lambda path: conventions.stripped(path, "x", "y", "element"),
    "ANUGA": anuga,
    "CF": conventions.cf,
    "ESMF": esmf,
    "Exodus": conventions.exodus,
    "FVCOM": lambda path: conventions.stripped(path, "x", "y", "nv"),
    "ICON": lambda path: conventions.stripped(path, "vlon", "vlat", "vertex_of_cell"),
    "MPAS": mpas,
    "Omega": models.omega,
    "SCHISM": lambda path: conventions.stripped(
        path, "SCHISM_hgrid_node_x", "SCHISM_hgrid_node_y", "SCHISM_hgrid_face_nodes"
    ),
    "TUFLOW": models.tuflow,
    "UGRID": conventions.ugrid,
    "WW3": lambda path: conventions.stripped(path, "x", "y", "tri"),
}


def netcdf(kind, path, steps, origin):
    """Writes a step for each day of January 2000. CF's times count from the start of some step."""
    NETCDF[kind]("pattern.nc")
    with netCDF4.Dataset("pattern.nc") as pattern, create(path, pattern.data_model, **pattern.__dict__) as file:
        pattern.set_auto_maskandscale(False)
        for name, dimension in pattern.dimensions.items():
            file.createDimension(name, None if dimension.isunlimited() else len(dimension))
        (time,) = (name for name, dimension in pattern.dimensions.items() if dimension.isunlimited())
        for name, variable in pattern.variables.items():
            attributes, values = variable.__dict__, variable[...]
            if variable.dimensions == (time,):
                values = np.array(steps, "f8")
            elif time in variable.dimensions:
                values = at_steps(values[0], steps)
            copy = put(file, name, " ".join(variable.dimensions), values, attributes.pop("_FillValue", None))
            for key, value in attributes.items():
                copy.setncattr(key, value)
        if kind == "MPAS":
            dates = np.array([f"2000-01-{step + 1:02d}_00:00:00" for step in steps], "S64")
            put(file, "xtime", "Time StrLen", dates.view("S1").reshape(-1, 64))
        elif kind not in ("ANUGA", "Exodus"):
            hours = 24.0 * (np.array(steps) - origin)
            put(file, time, time, hours + 12, units=f"hours since 2000-01-{origin + 1:02d}", bounds="time_bnds")
            put(file, "time_bnds", f"{time} nbnd", np.c_[hours, hours + 24])
    os.remove("pattern.nc")


def grow(group, name, values):
    return group.create_dataset(name, data=values, maxshape=(None, *np.shape(values)[1:]))


def hecras(path, steps, origin):
    """As version 5 writes it: every first axis can grow, and none says that it is time."""
    with h5py.File(path, "w") as file:
        area = file.create_group("Geometry/2D Flow Areas/Plain")
        grow(area, "FacePoints Coordinate", FLAT)
        grow(area, "Cells FacePoint Indexes", TRIANGLES)
        output = file.create_group("Results/Unsteady/Output/Output Blocks/Base Output")
        grow(output, "Summary Output/2D Flow Areas/Plain/Maximum Water Surface", [ON_TRIANGLES, 0 * ON_TRIANGLES])
        series = output.create_group("Unsteady Time Series")
        grow(series, "Time", np.array(steps, "f8") - origin).attrs["Number of actual Time Steps"] = [len(steps)]
        grow(series, "Time Date Stamp", np.array([f"{step + 1:02d}JAN2000 00:00:00" for step in steps], "S19"))
        grow(series, "2D Flow Areas/Plain/cell_field", at_steps(ON_TRIANGLES, steps))
        grow(series, "2D Flow Areas/Plain/node_field", at_steps(ON_FLAT, steps))


def xmdf(path, steps, origin):
    with h5py.File(path, "w") as file:
        file["File Type"] = np.array(["Xmdf"], "S5")
        mesh = file.create_group("2DMeshModule/mesh")
        mesh["Nodes/NodeLocs"], mesh["Elements/Nodeids"] = np.c_[FLAT, -ON_FLAT], TRIANGLES + 1
        for name, pattern in ("Temporal/depth_field", ON_FLAT), ("Temporal/speed_field", ON_FLAT**2):
            xmdf_result(mesh, name, at_steps(pattern, steps), 24.0 * (np.array(steps) - origin), origin)
        xmdf_result(mesh, "Fixed/Bathymetry", [2 * ON_FLAT], [0.0], 0)


def xmdf_result(mesh, name, values, times, origin):
    result = mesh.create_group("Datasets/" + name)
    result.attrs.update(Grouptype="DATASET SCALAR", TimeUnits="Hours", Reftime=[2451544.5 + origin])
    result.attrs["NumTimes"] = np.int32([len(times)])
    grow(result, "Values", values)
    grow(result, "Times", times)
    grow(result, "Maxs", np.max(values, 1))


def vtkhdf(path, steps, _):
    with h5py.File(path, "w") as file:
        top = file.create_group("VTKHDF")
        top.attrs.update(Type=np.bytes_("UnstructuredGrid"), Version=[2, 0])
        for name, count in ("Points", len(FLAT)), ("Cells", len(TRIANGLES)), ("ConnectivityIds", TRIANGLES.size):
            grow(top, "NumberOf" + name, [count])
        grow(top, "Points", np.c_[FLAT, 0 * LON])
        grow(top, "Types", np.full(len(TRIANGLES), 5, "u1"))
        grow(top, "Connectivity", TRIANGLES.ravel())
        grow(top, "Offsets", 3 * np.arange(len(TRIANGLES) + 1))
        grow(top, "Steps/Values", np.array(steps, "f8"))
        grow(top, "Steps/NumberOfParts", np.ones(len(steps), int))
        top["Steps"].attrs["NSteps"] = len(steps)
        for name in "Part", "Point", "Cell", "ConnectivityId":
            grow(top, f"Steps/{name}Offsets", np.zeros(len(steps), int))
        for group, name, pattern, has_end in (
            ("PointData", "point_field", ON_FLAT[:, None] * [1, 2, 3], True),  # as VTK's own writer has it
            ("CellData", "cell_field", ON_TRIANGLES, False),
        ):
            grow(top, f"{group}/{name}", np.concatenate(at_steps(pattern, steps)))
            grow(top, f"Steps/{group}Offsets/{name}", len(pattern) * np.arange(len(steps) + has_end))


def plain(path, steps, origin):
    with h5py.File(path, "w") as file:
        grow(file, "where", FLAT)
        grow(file, "time", np.array(steps) - origin).attrs["units"] = f"days since 2000-01-{origin + 1:02d}"
        grow(file, "out/first_field", at_steps(ON_FLAT, steps))
        grow(file, "out/second_field", at_steps(ON_FLAT**2, steps))


def fenics(path):
    with h5py.File(path, "w") as file:
        for name in "u", "v":
            file[name + "/cell_dofs"], file[name + "/vector_0"] = np.arange(9), np.sin(np.arange(5000) / 99)


HDF5 = {"HEC-RAS": hecras, "VTKHDF": vtkhdf, "XMDF": xmdf, "plain": plain}

# These keep their steps in ways that meshz does not rewrite.
WITHOUT_AXIS = {
    "CGNS": conventions.cgns,
    "FEniCS": fenics,
    "MED": models.med,
    "XDMF": lambda path: models.opengeosys(path, "utf-8"),
}


def write(kind, path, steps, origin):
    if kind in NETCDF:
        netcdf(kind, path, steps, origin)
    else:
        HDF5[kind](path, steps, origin)
