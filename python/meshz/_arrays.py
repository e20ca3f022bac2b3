"""A variable that xarray reads through the helper."""

from __future__ import annotations

import base64
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._sources import Source


def dtype_of(described: Any) -> np.dtype[Any]:
    """JSON has lists where NumPy wants tuples."""
    if isinstance(described, dict):
        return np.dtype({**described, "formats": list(map(dtype_of, described["formats"]))})  # type: ignore[call-overload, no-any-return]
    if isinstance(described, list):
        return np.dtype((dtype_of(described[0]), tuple(described[1])))
    return np.dtype(str(described))


class Array(BackendArray):
    """Its `shape` may be longer than what is stored, as netCDF allows along an unlimited axis."""

    __slots__ = ("_source", "_path", "_stored", "_fill", "_type", "_is_list", "is_text", "shape", "dtype")

    def __init__(self, source: Source, variable: dict[str, Any]) -> None:
        self._source, self._path, self._stored = source, variable["path"], variable["stored"] or ()
        self._fill, self._type, self._is_list = variable["fill"], dtype_of(variable["type"]), "item_bytes" in variable
        self.is_text = self._type.kind == "S" and (self._is_list or self._type.itemsize > 1)
        self.shape = tuple(variable["shape"] or ())
        self.dtype: np.dtype[Any] = self._type.newbyteorder("=")
        if self.is_text or self._is_list:
            self.dtype = np.dtype(object, metadata={"element_type": str} if self.is_text else {"vlen": self.dtype})

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._select)

    def read_all(self) -> NDArray[Any]:
        return self._select((slice(None),) * len(self.shape))

    def _select(self, key: tuple[Any, ...]) -> NDArray[Any]:
        """The helper takes each place once, in rising order."""
        wanted = [places_of(own, length, axis) for axis, (own, length) in enumerate(zip(key, self.shape))]
        rising = [places if isinstance(places, range) and places.step > 0 else np.unique(places) for places in wanted]
        values = self._padded(rising)
        for axis, (places, read) in enumerate(zip(wanted, rising)):
            if places is not read and not np.array_equal(places, read):
                values = values.take(np.searchsorted(read, places), axis)
        return values.reshape(
            [len(places) for places, own in zip(wanted, key) if isinstance(own, slice) or np.ndim(own)]
        )

    def _padded(self, wanted: list[Any]) -> NDArray[Any]:
        values = self._read([below(places, length) for places, length in zip(wanted, self._stored)])
        shape = tuple(map(len, wanted))
        if values.shape == shape:
            return values
        fill = base64.b64decode(self._fill or "") or bytes(0 if self._is_list else self._type.itemsize)
        padded = np.empty(shape, self.dtype)
        padded[...] = self._typed(np.frombuffer(fill, "u1"), [len(fill)])
        padded[tuple(map(slice, values.shape))] = values
        return padded

    def _read(self, places: list[Any]) -> NDArray[Any]:
        shape = [len(own) for own in places]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        axes = [{"range": [p.start, p.stop, p.step]} if isinstance(p, range) else {"list": p.tolist()} for p in places]
        sizes, data = self._source.ask({"read": {"source": self._source.described(), "path": self._path, "axes": axes}})
        return self._typed(data, sizes).reshape(shape)

    def _typed(self, data: NDArray[np.uint8], sizes: Sequence[int]) -> NDArray[Any]:
        """Returns a flat array. Only lists need their sizes."""
        if self.dtype.kind != "O":
            return data.view(self._type).astype(self.dtype, copy=False)
        items = np.split(data, np.cumsum(sizes)[:-1]) if self._is_list else list(data.reshape(-1, self._type.itemsize))
        values = np.empty(len(items), self.dtype)
        for i, item in enumerate(items):
            values[i] = text_of(item.tobytes()) if self.is_text else np.frombuffer(item.tobytes(), self._type).copy()
        return values


def text_of(data: bytes) -> str:
    return data.partition(b"\0")[0].decode(errors="replace")


def places_of(index: Any, length: int, axis: int) -> Any:
    if isinstance(index, slice):
        return range(length)[index]
    places = np.ravel(index).astype("i8")
    outside = places[(places < -length) | (places >= length)]
    if outside.size:
        raise IndexError(f"index {outside[0]} is out of bounds for axis {axis} with size {length}")
    return np.where(places < 0, places + length, places)


def below(places: Any, length: int) -> Any:
    if isinstance(places, range):
        return range(places.start, min(places.stop, length), places.step)
    return places[places < length]
