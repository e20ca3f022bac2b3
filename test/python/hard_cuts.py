"""hard_cuts.py NAME: cuts or joins synthetic files that once gave a wrong result, and checks the right one."""

import json
import os
import resource
import shutil
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import series
from conventions import FLAT, ON_FLAT
from meshes import create, put


def meshz(line, status=0, says="", **options):
    done = subprocess.run(["meshz", *line.split()], capture_output=True, text=True, **options)
    assert done.returncode == status and says in done.stderr, done
    return done


def start(path, container="NETCDF4", **attributes):
    file = create(path, container, **attributes)
    put(file, "x", "n", FLAT[:, 0])
    put(file, "y", "n", FLAT[:, 1])
    return file


def compress(paths, flags="--abs 0.01"):
    meshz(f"compress --in-place --min-age 0 {flags} {paths}")


def restored(path):
    meshz(f"restore -f -o back.nc {path}")
    file = netCDF4.Dataset(shutil.copy("back.nc", f"back-{len(os.listdir())}.nc"))
    file.set_auto_maskandscale(False)
    return file


def unwritten_steps_stay_fill():
    with start("a.nc") as file:
        put(file, "level", "time n", series.at_steps(ON_FLAT, range(5)))
        put(file, "declared", "time n", series.at_steps(ON_FLAT, range(3)), fill=-999)
        put(file, "unfilled", "time n", series.at_steps(ON_FLAT, range(3)), fill=False)
        put(file, "count", "time", [1, 2], fill=False)
    compress("a.nc")
    for line, gap in ("join a.nc", [3, 4, 8, 9]), ("extract --steps 2:", [1, 2]), ("restore --steps ::-1", [0, 1]):
        meshz(f"{line} a.nc -f -o out.nc")
        file = netCDF4.Dataset("out.nc") if "restore" in line else restored("out.nc")
        file.set_auto_mask(False)
        defaults = netCDF4.default_fillvals
        for name, fill in ("declared", -999), ("unfilled", defaults["f8"]), ("count", defaults["i4"]):
            assert (file[name][gap] == fill).all(), (line, name)
        file.close()


def a_billion_unwritten_steps():
    with start("a.nc") as file:
        put(file, "level", "time n", series.at_steps(ON_FLAT, range(3)))
        put(file, "time", "time", [0.0, 1.0, 2.0])[10**9] = 3
    compress("a.nc")
    for line in "join a.nc", "extract --steps 1:", "extract --steps ::2", "restore --steps 1:":
        meshz(f"{line} a.nc -o out.nc", 1, "never written")
    meshz("extract --steps 1:3 -o out.nc a.nc")
    assert list(restored("out.nc")["time"]) == [1, 2]


def references_are_followed():
    with start("a.nc") as file:
        put(file, "time", "time", [0.5], units="days since 2000-01-01", bounds="extra/ends")
        put(file, "level", "level", [0.2, 0.8], formula_terms="sigma: level ps: /extra/surface")
        put(file, "unused", "unused", [1.0], bounds="unused_ends")
        put(file, "crs", "", np.int32(0))
        extra, out = file.createGroup("extra"), file.createGroup("out")
        extra.createDimension("two", 2)
        extra.createVariable("ends", "f8", ("time", "two"))[:] = [[0, 1]]
        extra.createVariable("surface", "f8", ("time", "n"))[:] = [ON_FLAT]
        extra.createVariable("label", str, ("level",))[:] = np.array(["low", "high"], object)
        for name in "wanted", "other":
            out.createVariable(name, "f8", ("time", "level", "n"))[:] = [[ON_FLAT, ON_FLAT]]
        out["wanted"].setncatts({"coordinates": "../extra/label", "grid_mapping": "crs: x y"})
    compress("a.nc")
    meshz("extract --variables wanted -o out.nc a.nc")
    file = restored("out.nc")
    assert {*file.variables} == {"x", "y", "time", "level", "crs"} and {*file["out"].variables} == {"wanted"}
    assert {*file["extra"].variables} == {"ends", "surface", "label"} and file["extra/ends"].shape == (1, 2)


def only_known_axes_are_time():
    with start("a.nc") as file:
        file.createDimension("member", None)
        put(file, "level", "member n", [ON_FLAT, ON_FLAT])
    with h5py.File("b.nc", "w") as file:
        series.grow(file, "time", [1.0, 2.0, 3.0])
        series.grow(file, "level", [ON_FLAT] * 3)
        series.grow(file, "late", [ON_FLAT] * 2)
    compress("a.nc b.nc")
    meshz("extract --steps 0 -o out.nc a.nc", 1, "no axis that is known to be time")
    meshz("extract --steps 0 -o out.nc b.nc", 1, "nothing says whether late has steps")
    meshz("extract --steps 0 --variables level -o out.nc b.nc")


def timed(path, times, kind="f8", **attributes):
    with start(path) as file:
        put(file, "time", "time", np.array(times, kind), **attributes)
        put(file, "level", "time n", series.at_steps(ON_FLAT, range(len(times))))
    compress(path)


def times_are_converted_or_refused():
    for kind, second, units, calendar, wanted in (
        ("f8", 12, "hours since 2001-01-01", "noleap", 365.5),
        ("i4", 48, "hours since 2001-01-01", "365_day", 367),
        ("f4", 0.5, "days since 2000-01-02", "noleap", 1.5),
        ("i4", 12, "hours since 2001-01-01", "noleap", "cannot hold 365.5"),
        ("f4", 0.1, "days since 2100-01-01", "noleap", "cannot hold"),
        ("f8", 1, "days since 2001-01-01", "julian", "its calendar is julian"),
        ("f8", 1, "months since 2001-01-01", "noleap", "fixed length"),
    ):
        timed("a.nc", [0], kind, units="days since 2000-01-01", calendar="noleap")
        timed("b.nc", [second], kind, units=units, calendar=calendar)
        if isinstance(wanted, str):
            meshz("join -f -o out.nc a.nc b.nc", 1, wanted)
        else:
            meshz("join -f -o out.nc a.nc b.nc")
            assert list(restored("out.nc")["time"]) == [0, wanted]


def origins_and_units_outside_variables():
    for path, start_time in ("a.nc", 0), ("b.nc", 86400):
        series.write("ANUGA", path, [0, 60], 0)
        with netCDF4.Dataset(path, "a") as file:
            file.starttime = start_time
    for path, unit in ("a.h5", "m"), ("b.h5", "ft"):
        series.write("XMDF", path, [0, 1], 0)
        with h5py.File(path, "a") as file:
            file["2DMeshModule/mesh/Datasets/Temporal/depth_field"].attrs["DatasetUnits"] = unit
    compress("a.nc b.nc a.h5 b.h5")
    meshz("join -o out.nc a.nc b.nc")
    assert list(restored("out.nc")["time"]) == [0, 60, 86400, 86460]
    meshz("join -o out.h5 a.h5 b.h5", 1, '"ft" for DatasetUnits')


def dates_that_do_not_rise():
    for kind in "MPAS", "HEC-RAS":
        for path, steps in ("early.nc", [0, 1]), ("again.nc", [1, 2]), ("late.nc", [5, 4]):
            series.write(kind, path, steps, 0)
        compress("early.nc again.nc late.nc")
        meshz("join -f -o out.nc early.nc again.nc", 0, "does not rise into again.nc")
        meshz("join -f -o out.nc early.nc late.nc", 0, "does not rise at step 3")


def a_moving_vtkhdf_mesh_is_refused():
    series.write("VTKHDF", "a.h5", range(2), 0)
    with h5py.File("a.h5", "a") as file:
        file["VTKHDF/Steps/PointOffsets"][1] = len(FLAT)
    compress("a.h5")
    meshz("extract --steps 1 -o out.h5 a.h5", 1, "stored anew for each step")


def claims_hold_of_exact_parts():
    for path, most in ("a.nc", 1), ("b.nc", 9):
        with start(path) as file:
            put(file, "share", "time n", [np.clip(ON_FLAT - 2.9, 0, most)], least_significant_digit=most, units="1")
    subprocess.run(["ncrcat", "a.nc", "b.nc", "both.nc"], check=True)
    compress("a.nc")
    compress("b.nc", "--abs 0")

    def facts(path):
        return json.loads(meshz(f"info --json {path}").stdout)["variables"][-1].get("facts")

    meshz("join -o out.nc a.nc b.nc")
    assert facts("a.nc") and not facts("out.nc")
    meshz("verify both.nc out.nc")


def a_renamed_base_is_held():
    bed = 3 + np.sin(30 * FLAT[:, 1])
    with start("a.nc") as file:
        put(file, "depth", "n", bed, units="m")
        put(file, "level", "time n", np.maximum(series.at_steps(ON_FLAT, range(3)), bed), units="m")
    assert "base" in meshz("compress --json --rel 1e-3 -o b.nc a.nc").stdout
    with netCDF4.Dataset("b.nc", "a") as file:
        file.renameVariable("depth", "old_depth")
    with netCDF4.Dataset("b.nc", "a") as file:
        put(file, "depth", "n", bed + 1)
    meshz("extract --variables level,depth -o out.nc b.nc")
    assert (restored("out.nc")["level"][:] == restored("b.nc")["level"][:]).all()


def no_input_loses_a_file():
    os.makedirs("far/away/run")
    timed("a.nc", [0])
    start("mesh.nc").close()
    with create("history.nc") as file:
        put(file, "time", "time", [1.0])
        put(file, "level", "time n", [ON_FLAT])
    meshz("compress --abs 0.01 --mesh mesh.nc --link-mesh -o far/away/run/b.nc history.nc")
    with h5py.File("c.nc", "w") as file:
        file["outside"] = h5py.ExternalLink("mesh.nc", "x")
    compress("c.nc")
    for line in "join a.nc far/away/run/b.nc", "extract c.nc", "restore far/away/run/b.nc":
        meshz(f"{line} -f -o mesh.nc", 1, "it links to mesh.nc")
    for line in "join a.nc a.nc", "extract a.nc", "restore --steps 0 a.nc":
        assert "--in-place" not in meshz(f"{line} -f -o a.nc", 1, "the output too").stderr


def external_links_are_not_taken_on_trust():
    for name in "ab":
        with h5py.File(name + "-side.h5", "w") as file:
            file["more"], file["places"] = [ON_FLAT] * 3, ON_FLAT + ord(name)
        with h5py.File(name + ".h5", "w") as file:
            series.grow(file, "time", [1.0, 2.0, 3.0])
            series.grow(file, "level", [ON_FLAT] * 3)
            for member in "more", "places":
                file[member] = h5py.ExternalLink(name + "-side.h5", member)
    compress("a.h5 b.h5")
    meshz("extract --steps 1 -o out.h5 a.h5", 1, "more is a link into a-side.h5, and may have steps")
    meshz("join --variables level -o out.h5 a.h5 b.h5", 1, "its link places is missing, or leads elsewhere")
    os.mkdir("far")
    meshz("extract --steps 1 --variables level -o far/out.h5 a.h5", 0, "the link places now looks for")
    assert set(h5py.File("far/out.h5")) == {"time", "level", "places", "meshz_annex"}


def a_mesh_outlasts_its_xdmf_file():
    series.WITHOUT_AXIS["XDMF"]("a.h5")
    meshz("compress --abs 0.01 -o b.h5 a.xdmf")
    meshz("restore --variables p -o out.h5 b.h5")
    assert set(h5py.File("out.h5")) == {"geometry", "topology", "p"}


def stale_counts_are_mended():
    series.write("XMDF", "a.h5", range(4), 0)
    depth = "2DMeshModule/mesh/Datasets/Temporal/depth_field"
    with h5py.File("a.h5", "a") as file:
        file[depth].attrs["NumTimes"] = [1]
    series.write("plain", "b.h5", range(4), 0)
    with h5py.File("b.h5", "a") as file:
        file.attrs.update(nsteps=4, time_coverage_resolution="P1D")
    compress("a.h5 b.h5")
    for name in "ab":
        meshz(f"restore --steps ::2 -o {name}-out.h5 {name}.h5")
    assert h5py.File("a-out.h5")[depth].attrs["NumTimes"] == [2] and dict(h5py.File("b-out.h5").attrs) == {"nsteps": 2}


def unwritten_values_equal_their_fill():
    for path, container in ("a.nc", "NETCDF4"), ("b.nc", "NETCDF3_CLASSIC"):
        with start(path, container) as file:
            put(file, "level", "time n", [ON_FLAT])
            file.createVariable("unwritten", "i4", "n")
    compress("a.nc b.nc")
    meshz("join -o one.nc a.nc b.nc")
    meshz("join -o other.nc b.nc a.nc")


def many_files_need_few_descriptors():
    timed("a.nc", [0])
    names = [shutil.copy("a.nc", f"{day}.nc") for day in range(300)]
    meshz("join -o out.nc " + " ".join(names), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))
    assert restored("out.nc")["level"].shape == (300, len(FLAT))


if __name__ == "__main__":
    globals()[sys.argv[1]]()
