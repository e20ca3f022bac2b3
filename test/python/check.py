"""check.py ORIGINAL RESTORED: fails unless every array keeps meshz's promises, at the bound that RESTORED records.

It reads with h5py and netCDF4 alone, and prints the names of the variables that changed.
"""

import sys

import h5py
import netCDF4
import numpy as np


def arrays(path):
    """Map each variable's name to its stored values and its attributes."""
    found = {}
    if not h5py.is_hdf5(path):
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            file.set_auto_chartostring(False)
            return {name: (np.asarray(v[...]), v.__dict__) for name, v in file.variables.items()}
    wanted = ("meshz_error_bound", "scale_factor", "_FillValue", "missing_value", "NAME")
    with h5py.File(path, "r") as file:

        def note(name, item):
            if isinstance(item, h5py.Dataset) and item.shape is not None and not name.startswith("meshz_a"):
                attributes = {key: item.attrs[key] for key in wanted if key in item.attrs}
                if "not a netCDF variable" not in str(attributes.get("NAME")):
                    found[name] = (np.asarray(item[()]), attributes)

        file.visititems(note)
    return found


def check_lossy(before, after, attributes):
    huge = before.dtype.type(1e30) if before.dtype.kind == "f" else np.inf
    special = (before == 0) | ~(np.abs(before) < huge)
    for key in ("_FillValue", "missing_value"):
        special |= np.isin(before, np.asarray(attributes.get(key, []), before.dtype))
    assert before[special].tobytes() == after[special].tobytes(), "a special value changed"
    bound = np.ravel(attributes["meshz_error_bound"]) / abs(np.ravel(attributes.get("scale_factor", 1.0)).astype(float))
    limits = np.broadcast_to(bound[:, None] if bound.size > 1 else bound, before.shape)[~special]
    before, after = before[~special].astype(np.longdouble), after[~special].astype(np.longdouble)
    assert (np.abs(before - after) <= limits).all(), "the bound is broken"
    assert ((after >= before.min(initial=np.inf)) & (after <= before.max(initial=-np.inf))).all(), "out of range"


def main(original, restored):
    first, second = arrays(original), arrays(restored)
    assert first.keys() == second.keys(), first.keys() ^ second.keys()
    for name, (before, _) in first.items():
        after, attributes = second[name]
        assert (before.shape, before.dtype) == (after.shape, after.dtype), name
        same = (
            repr(before.tolist()) == repr(after.tolist())
            if before.dtype.hasobject
            else before.tobytes() == after.tobytes()
        )
        if not same:
            print(name, flush=True)
            assert "meshz_error_bound" in attributes, f"{name} changed, and has no bound"
            check_lossy(before, after, attributes)


if __name__ == "__main__":
    main(*sys.argv[1:])
