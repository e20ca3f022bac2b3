"""Tells whether a variable still has the values for which its error bound was recorded."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.core import indexing

from ._engine import open_groups
from ._errors import MeshzError

BOUND = "meshz_error_bound"
MOST_COMPARED_BYTES = 1 << 30
BLOCK_BYTES = 64 << 20
ROUNDINGS = ("least_significant_digit", "significant_digits")


class Originals:
    """The variables of the files that a dataset came from, with those bounds that still hold there."""

    def __init__(self) -> None:
        self._by_source: dict[str, list[Any]] = {}

    def vouch_for(self, variable: Any) -> bool:
        """xarray drops the encoding in arithmetic, but not when values are assigned, so those are looked up."""
        originals = [original for original in self._like(variable) if is_stored_as(variable, original)]
        if not originals or is_unread(variable._data):
            return bool(originals)
        if variable.nbytes > MOST_COMPARED_BYTES:
            return False
        values = np.unique(variable.values)
        try:
            return any(has_all(original, values) for original in originals)
        except MeshzError:
            return False

    def _like(self, variable: Any) -> list[Any]:
        """Goes by the bound, since it may have been renamed."""
        source = variable.encoding.get("source")
        if source not in self._by_source:
            self._by_source[source] = variables_in(source) if source else []
        bound = variable.attrs[BOUND]
        return [other for other in self._by_source[source] if np.array_equal(other.attrs.get(BOUND, ()), bound)]


def variables_in(source: str) -> list[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            groups = open_groups(source, None, True, checks_bounds=True, decode_times=False, decode_timedelta=False)
    except MeshzError:
        return []
    return [variable for group in groups.values() for variable in group.variables.values()]


def is_stored_as(variable: Any, original: Any) -> bool:
    """Reports whether xarray will write its values with no more rounding."""
    ours, theirs = ({"dtype": v.dtype, **v.attrs, **v.encoding} for v in (variable, original))
    if any(variable.encoding.get(name) is not None for name in ROUNDINGS):
        return False
    is_packed_alike = all(ours.get(name) == theirs.get(name) for name in ("scale_factor", "add_offset"))
    return is_packed_alike and bool(np.can_cast(theirs["dtype"], ours["dtype"]))


def is_unread(data: Any) -> bool:
    while isinstance(data, (indexing.MemoryCachedArray, indexing.CopyOnWriteArray)):
        data = data.array
    return isinstance(data, indexing.LazilyIndexedArray) or str(getattr(data, "name", "")).startswith("open_dataset-")


def has_all(original: Any, values: NDArray[Any]) -> bool:
    if values.dtype.kind not in "iuf" or not original.size:
        return False
    lacking = values[~np.isnan(values)]
    together = max(BLOCK_BYTES * len(original) // original.nbytes, 1)
    for start in range(0, len(original), together):
        lacking = lacking[~np.isin(lacking, original[start : start + together].values)]
        if not lacking.size:
            return True
    return False
