"""Has xarray write the plain file that `to_netcdf` compresses."""

from __future__ import annotations

import contextlib
import os
import uuid
import warnings
from typing import Any, Iterator

from ._errors import MeshzWarning, NotFoundError
from ._program import FilePath, StandIn
from ._provenance import BOUND, Originals

# These describe a compressed file. Without them a dataset is as a restored file is, which keeps only its errors.
DESCRIPTIONS = ("meshz_mesh", "meshz_mesh_hash", "meshz_location", "meshz_predictor", "meshz_keeps", "meshz_pwrel")
NOTICE = "This file was compressed by meshz"
CHANGED = "These values were computed from lossy ones. Any bound here counts only the errors since then."
FILTERS = ("zlib", "szip", "zstd", "bzip2", "blosc", "complevel", "compression", "compression_opts")


@contextlib.contextmanager
def written(dataset: Any, beside: FilePath) -> Iterator[str]:
    """Gives the path of a temporary file. It is in the output's folder, which has room, and may have the mesh."""
    folder, name = os.path.split(os.fsdecode(beside))
    if not os.path.isdir(folder or "."):
        raise NotFoundError(f"{os.fsdecode(beside)}: its folder is not there; create that first")
    plain = StandIn(os.path.join(folder, f".{name[:50]}.{uuid.uuid4().hex[:12]}.nc"))
    plain.shown = os.fsdecode(beside)
    try:
        undescribed(dataset, plain.shown).to_netcdf(str(plain))
        yield plain
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(plain)


def undescribed(dataset: Any, name: str) -> Any:
    copy, originals, changed = dataset.copy(deep=False), Originals(), []
    for group in getattr(copy, "subtree", [copy]):
        if str(group.attrs.get("meshz", "")).startswith(NOTICE):
            group.attrs = without(group.attrs, ("meshz", "meshz_checksums"))
        for own_name, variable in variables_of(group).items():
            if BOUND in variable.attrs and not originals.vouch_for(variable):
                variable.attrs = {**without(variable.attrs, (BOUND,)), "meshz_lossy": CHANGED}
                changed.append(str(own_name))
            if "meshz_predictor" in variable.attrs or variable.encoding.get("compression") == "unknown":
                variable.encoding = without(variable.encoding, FILTERS)
            variable.attrs = without(variable.attrs, DESCRIPTIONS)
    if changed:
        what = f"{', '.join(changed)} came from lossy values, and may have changed since they were read"
        warnings.warn(f"{name}: {what}, so their earlier bound is dropped", MeshzWarning, stacklevel=5)
    return copy


def variables_of(group: Any) -> dict[Any, Any]:
    """A DataArray has its own, and those of its coordinates."""
    if hasattr(group, "variables"):
        return dict(group.variables)
    return {**group.coords.variables, group.name: group.variable}


def without(entries: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name, value in entries.items() if name not in names}
