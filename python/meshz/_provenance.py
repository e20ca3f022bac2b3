"""Tells whether a variable still has the values for which its error bound was recorded."""

from __future__ import annotations

import warnings
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray
from xarray.core import indexing

from ._engine import open_groups
from ._errors import MeshzError

BOUND = "meshz_error_bound"
MOST_COMPARED_BYTES = 1 << 30
BLOCK_BYTES = 64 << 20


def is_as_read(variable: Any) -> bool:
    """xarray drops the encoding in arithmetic, but not when values are assigned, so those in memory are looked up."""
    if "source" not in variable.encoding:
        return False
    if is_unread(variable._data):
        return True
    if variable.nbytes > MOST_COMPARED_BYTES:
        return False
    values = np.unique(variable.values)
    try:
        return any(has_all(original, values) for original in originals_of(variable))
    except MeshzError:
        return False


def is_unread(data: Any) -> bool:
    while isinstance(data, (indexing.MemoryCachedArray, indexing.CopyOnWriteArray)):
        data = data.array
    return isinstance(data, indexing.LazilyIndexedArray) or str(getattr(data, "name", "")).startswith("open_dataset-")


def originals_of(variable: Any) -> Iterator[Any]:
    """Yields those in its source that have its bound, since it may have been renamed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        groups = open_groups(variable.encoding["source"], None, True, decode_times=False, decode_timedelta=False)
    for group in groups.values():
        for original in group.variables.values():
            if np.array_equal(original.attrs.get(BOUND, ()), variable.attrs[BOUND]):
                yield original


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
