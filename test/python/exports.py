"""exports.py write FILE, or judge ORIGINAL EXPORTED: a synthetic file with all that rounding could break."""

import sys

import netCDF4
import numpy as np
from meshes import create, put, smooth, triangles

FILL, MARKER = -999.0, -9999.0


def write(path):
    points, cells = triangles(40)
    steps = np.array([smooth(points + 0.1 * step) - 3 for step in range(4)])
    bed = 0.3 + points[:, 0] * 0.917 - points[:, 1] / 3
    with create(path) as file:
        put(file, "x", "node", points[:, 0], standard_name="projection_x_coordinate")
        put(file, "y", "node", points[:, 1], standard_name="projection_y_coordinate")
        put(file, "bed", "node", bed, standard_name="altitude", units="m")

        def field(name, values, dimensions="time node", **attributes):
            put(file, name, dimensions, values, coordinates="x y", units="m", **attributes)

        field("zeta", np.maximum(bed, steps))
        field("ice", np.clip(steps, 0.013, 0.917).astype(">f4"))
        field("rain", np.cumsum(np.maximum(steps - 1, 0) ** 9, 0).astype("f4"))
        field("near_fill", np.where(steps > 1.5, FILL, FILL + 7 * steps - 3).astype("f4"), fill=FILL)
        field("marked", np.where(steps < 0, MARKER, steps + 5).astype("f4"))
        field("levels", (steps[..., None] * [1, 1e-2, 1e-4]).astype("f4"), "time node level")
        field("packed", (steps * 9000).astype("i2"), scale_factor=1e-3)


def judge(original, exported):
    before, after = netCDF4.Dataset(original), netCDF4.Dataset(exported)
    before.set_auto_maskandscale(False)
    after.set_auto_maskandscale(False)
    for name, variable in after.variables.items():
        assert variable.filters()["zlib"], name
        if name not in ("x", "y", "bed"):
            a, b = before[name][:], variable[:]
            assert abs(a.astype("f8") - b).max() * getattr(variable, "scale_factor", 1) <= variable.meshz_error_bound
            for special in (0, FILL, MARKER):
                assert np.array_equal(a == special, b == special), (name, special)

    assert np.array_equal(*(np.sign(file["zeta"][:] - file["bed"][:]) for file in (before, after)))
    for cap in np.float32([0.013, 0.917]):
        assert np.array_equal(before["ice"][:] == cap, after["ice"][:] == cap)
    assert (np.diff(after["rain"][:], axis=0) >= 0).all()
    errors = abs(after["levels"][:] - before["levels"][:]).max((0, 1))
    assert (errors <= 0.0201 * np.ptp(before["levels"][:], axis=(0, 1))).all(), errors


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
