"""Compresses arrays in memory. It needs NumPy."""

from __future__ import annotations

import json
import uuid
import weakref
from typing import Any, Literal, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import UsageError
from ._helper import Helper, forget, helper
from ._program import plain

__all__ = ["Mesh", "decode", "encode"]

# A masked value travels as a NaN with bits of its own, by the size of a value.
_MASKED = {4: 0x7FC06D73, 8: 0x7FF8_0000_6D61_736B}


class Mesh:
    """Where the values are: `points`, a row of one to three coordinates for each, or else `lon` and `lat`.

    Angles are in degrees, unless `radians` is set. Only `conserve` and `cpsnr` need the `areas` of the points.
    It keeps the work that all arrays on it share.
    """

    def __init__(
        self,
        points: ArrayLike | None = None,
        *,
        lon: ArrayLike | None = None,
        lat: ArrayLike | None = None,
        radians: bool = False,
        areas: ArrayLike | None = None,
    ) -> None:
        self._on_sphere = points is None
        given = _angles(lon, lat, radians) if points is None else _numbers(points)
        if points is not None and (lon is not None or lat is not None):
            raise UsageError("give either points, or lon and lat")
        given = given[:, None] if given.ndim == 1 else given
        if given.ndim != 2 or not 1 <= given.shape[1] <= 3 or not len(given):
            raise UsageError(
                f"the points have the shape {given.shape}; give one to three coordinates in a row for each"
            )
        self._points = np.zeros((len(given), 3))
        self._points[:, : given.shape[1]] = given
        self._areas = None if areas is None else _numbers(areas)
        if self._areas is not None and self._areas.shape != (len(self),):
            raise UsageError(f"the areas have the shape {self._areas.shape}; give one for each of {len(self)} points")
        self._take_key()
        self._send(helper())

    def __len__(self) -> int:
        return len(self._points)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._take_key()

    def _take_key(self) -> None:
        self._key = uuid.uuid4().hex
        weakref.finalize(self, forget, self._key)

    def _send(self, running: Helper) -> str:
        """Makes sure that the helper has it, and returns its key."""
        if self._key not in running.known:
            numbers = np.empty(4 * len(self), "<f8")
            numbers[: 3 * len(self)] = self._points.ravel()
            numbers[3 * len(self) :] = 0 if self._areas is None else self._areas
            kind = {"on_sphere": self._on_sphere, "has_areas": self._areas is not None}
            running.ask({"mesh": {"key": self._key, "points": len(self), **kind}}, numbers, usual=UsageError)
            running.known.add(self._key)
        return self._key


def _numbers(values: ArrayLike) -> NDArray[np.float64]:
    return np.array(np.ma.filled(np.ma.asarray(values, "f8"), np.nan))


def _angles(lon: ArrayLike | None, lat: ArrayLike | None, radians: bool) -> NDArray[np.float64]:
    if lon is None or lat is None or np.ndim(lon) != 1 or np.shape(lon) != np.shape(lat):
        raise UsageError("give points, or else lon and lat as two lists of one length")
    return np.stack([_numbers(lon), _numbers(lat)], axis=1) * (1 if radians else np.pi / 180)


def encode(
    values: ArrayLike,
    mesh: Mesh,
    axis: int = 0,
    *,
    abs: float | Sequence[float] | None = None,
    rel: float | None = None,
    pwrel: float | None = None,
    psnr: float | None = None,
    cpsnr: float | None = None,
    fill: float | Sequence[float] | None = None,
    per_level: bool = False,
    conserve: bool = False,
    monotone: bool = False,
    effort: Literal["fast", "default", "best"] = "default",
) -> bytes:
    """Compresses floats whose points lie along an `axis`. Of several bounds the tightest holds, and 0 is exact.

    Levels are along the last of the other axes.
    """
    array = np.asanyarray(values)
    if array.dtype.kind != "f" or array.itemsize not in _MASKED:
        raise UsageError(f"the values are {array.dtype}; give float32 or float64")
    if not -array.ndim <= axis < array.ndim:
        raise UsageError(f"the shape {array.shape} has no axis {axis}")
    bounds = {"abs": abs, "rel": rel, "pwrel": pwrel, "psnr": psnr, "cpsnr": cpsnr}
    if all(bound is None for bound in bounds.values()):
        raise UsageError("give a bound: abs, rel, pwrel, psnr or cpsnr")
    keeps = {"fill": fill, "per": "level" if per_level else None, "conserve": conserve, "monotone": monotone}
    rule = {key: value for key, value in {**bounds, **keeps}.items() if value is not None}

    size = array.itemsize
    note = repr(float(array.fill_value)) if isinstance(array, np.ma.MaskedArray) else ""
    described = {"shape": array.shape, "axis": int(axis) % array.ndim, "size": size, "note": note}
    task = {"array": described, "config": json.dumps({"default": rule}, default=plain), "effort": effort}
    plain_values = np.array(np.ma.getdata(array), f"<f{size}", order="C") if note else np.asarray(array, f"<f{size}")
    if note:
        plain_values.view(f"<u{size}")[np.ma.getmaskarray(array)] = _MASKED[size]
    running = helper()
    request = {"encode": {"mesh": mesh._send(running), **task}}
    return running.ask(request, plain_values.ravel().view("u1"), usual=UsageError).values.tobytes()


def decode(data: bytes | bytearray | memoryview, mesh: Mesh) -> NDArray[Any]:
    """Returns the array, with its shape, its type and any mask, in this machine's byte order."""
    running = helper()
    described, decoded = running.ask({"decode": {"mesh": mesh._send(running)}}, np.frombuffer(data, "u1"))
    size = described["size"]
    values = decoded.view(f"<f{size}").reshape(described["shape"])
    if not described["note"]:
        return values
    mask = values.view(f"<u{size}") == _MASKED[size]
    values[mask] = fill = float(described["note"])
    return np.ma.masked_array(values, mask, fill_value=fill)
