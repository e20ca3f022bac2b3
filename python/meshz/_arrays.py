"""A variable that xarray reads through the helper."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._helper import helper
from ._sources import Source


class Array(BackendArray):  # type: ignore[misc]
    """Its `shape` may be longer than what is stored, as netCDF allows along an unlimited axis."""

    def __init__(self, source: Source, path: str, stored: dict[str, Any], shape: tuple[int, ...]) -> None:
        self._source, self._path, self._stored = source, path, stored
        self.shape = shape
        self.dtype = np.dtype(stored["type"]).newbyteorder("=")

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._select)

    def _select(self, key: tuple[Any, ...]) -> NDArray[Any]:
        """The helper takes each place once, in rising order."""
        wanted = [
            range(length)[own] if isinstance(own, slice) else np.ravel(own) for own, length in zip(key, self.shape)
        ]
        rising = [places if isinstance(places, range) and places.step > 0 else np.unique(places) for places in wanted]
        values = self._padded(rising)
        for axis, (places, read) in enumerate(zip(wanted, rising)):
            if places is not read and not np.array_equal(places, read):
                values = values.take(np.searchsorted(read, places), axis)
        return values.reshape(
            [len(places) for places, own in zip(wanted, key) if isinstance(own, slice) or np.ndim(own)]
        )

    def _padded(self, wanted: list[Any]) -> NDArray[Any]:
        stored = [below(places, length) for places, length in zip(wanted, self._stored["shape"])]
        values = self._read(stored)
        lacking = [(0, len(places) - length) for places, length in zip(wanted, values.shape)]
        if not any(count for _, count in lacking):
            return values
        fill = base64.b64decode(self._stored["fill"] or "") or bytes(self.dtype.itemsize)
        return np.pad(values, lacking, constant_values=np.frombuffer(fill, self._stored["type"])[0])

    def _read(self, places: list[Any]) -> NDArray[Any]:
        shape = [len(own) for own in places]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        axes = [{"range": [p.start, p.stop, p.step]} if isinstance(p, range) else {"list": p.tolist()} for p in places]
        task = {"source": self._source.described(), "path": self._path, "type": self._stored["type"], "axes": axes}
        with helper() as running:
            self._source.ask(running, {"read": task})
            return running.array(shape, self._stored["type"]).astype(self.dtype)


def below(places: Any, length: int) -> Any:
    if isinstance(places, range):
        return range(places.start, min(places.stop, length), places.step)
    return places[places < length]
