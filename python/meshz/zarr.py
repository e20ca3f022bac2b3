"""Lets VirtualiZarr and Icechunk treat compressed files as Zarr arrays, without copying them."""

from __future__ import annotations

import base64
import math
import os
import posixpath
import warnings
from typing import Any, Iterable

import numpy as np
from numcodecs import VLenUTF8
from virtualizarr.manifests import ChunkManifest, ManifestArray, ManifestGroup, ManifestStore
from virtualizarr.manifests.utils import create_v3_array_metadata
from virtualizarr.parsers.utils import encode_cf_fill_value

from ._arrays import Array, dtype_of
from ._errors import MeshzWarning, UnsupportedError, UsageError, without_secrets
from ._sources import Source
from ._stores import InStore
from ._variables import DEFLATE, SHUFFLE, attributes_of
from ._zarr_codec import Codec, local_path, remember

__all__ = ["Parser"]

TINY_STEP_BYTES = 256
MOST_COPIED_BYTES = 256 << 20


class Parser:
    """The `parser` for VirtualiZarr's functions. It takes one group of a file, with those below it."""

    def __init__(self, group: str | None = None, drop_variables: Iterable[str] | None = None) -> None:
        self.group = "/" + (group or "").strip("/")
        self.drop_variables = {drop_variables} if isinstance(drop_variables, str) else set(drop_variables or ())

    def __call__(self, url: str, registry: Any) -> Any:
        path = local_path(url)
        source = Source(path, None) if path and os.path.exists(path) else InStore(url, registry)
        groups = {group["path"]: group for group in source.describe()}
        if self.group not in groups:
            raise UsageError(f"{source.name}: it has no group {self.group}; it has {', '.join(groups)}")
        remember(without_secrets(url), source)
        return ManifestStore(self._group(url, source, groups, self.group), registry=registry)

    def _group(self, url: str, source: Source, groups: dict[str, Any], path: str) -> Any:
        arrays = {
            variable["name"]: array_of(url, source, variable, time_axis(variable, groups))
            for variable in groups[path]["variables"] or ()
            if variable["name"] not in self.drop_variables
        }
        children = [other for other in groups if other != path and posixpath.dirname(other) == path]
        return ManifestGroup(
            arrays={name: array for name, array in arrays.items() if array is not None},
            groups={posixpath.basename(child): self._group(url, source, groups, child) for child in children},
            attributes=plain_attributes(groups[path]),
        )


def time_axis(variable: dict[str, Any], groups: dict[str, Any]) -> int | None:
    """That along which files are likely to be joined."""
    unlimited = {name for group in groups.values() for name in group["unlimited"] or ()}
    names = variable["dimensions"] or ()
    return next((axis for axis, name in enumerate(names) if name in unlimited or "time" in name.lower()), None)


def plain_attributes(owner: dict[str, Any]) -> dict[str, Any]:
    """A bound is left out, since it differs from file to file, and a joined array would claim the first file's."""
    plain = {}
    for name, value in attributes_of(owner).items():
        array = np.asarray(value)
        if name == "meshz" or name.startswith("meshz_") or array.dtype.kind not in "biufU":
            continue
        if array.dtype.kind != "f" or np.isfinite(array).all() or name == "_FillValue":
            plain[name] = array.tolist()
        elif name != "missing_value":  # JSON has no such numbers, and a NaN is missing in any case
            plain[name] = array.astype(str).tolist()
        elif np.isfinite(array).any():
            plain[name] = array[np.isfinite(array)].tolist()
    return plain


def array_of(url: str, source: Source, variable: dict[str, Any], time: int | None) -> Any:
    """Returns None for a type that Zarr has no name for."""
    array, dtype = Array(source, variable), dtype_of(variable["type"])
    if dtype.kind not in "biufS" or array.dtype.kind == "O" and not array.is_text:
        warnings.warn(f"{source.name}: {variable['name']} is left out, since Zarr lacks its type", MeshzWarning, 2)
        return None

    located = source.ask({"locate": {"source": source.described(), "path": variable["path"]}}).result
    codecs = None
    if located and not is_better_copied(array, variable, located, time):
        codecs = codecs_of(url, variable, located, time)
    if codecs is None:
        dtype, chunk, entries = copied(source, variable["name"], array, time)
    else:
        chunk = tuple(variable["chunk"])
        entries = {
            ".".join(map(str, place["index"])): {"path": url, "offset": place["at"], "length": place["size"]}
            for place in located["places"] or ()
        }

    attributes = plain_attributes(variable)
    if "_FillValue" in attributes and dtype.kind in "biuf":
        attributes["_FillValue"] = encode_cf_fill_value(attributes["_FillValue"], dtype)
    metadata = create_v3_array_metadata(
        shape=array.shape,
        data_type=dtype,
        chunk_shape=chunk,
        fill_value=fill_of(variable),
        codecs=codecs,
        attributes=attributes,
        dimension_names=variable["dimensions"] or (),
    )
    grid = tuple(-(-length // extent) for length, extent in zip(array.shape, chunk))
    return ManifestArray(metadata, ChunkManifest(entries, grid))


def fill_of(variable: dict[str, Any]) -> Any:
    dtype = dtype_of(variable["type"])
    if not variable["fill"] or dtype.kind not in "biuf":
        return None
    return np.frombuffer(base64.b64decode(variable["fill"]), dtype)[0].item()


def is_better_copied(array: Array, variable: dict[str, Any], located: dict[str, Any], time: int | None) -> bool:
    """Neither times nor compact variables have chunks that line up with those of the next file."""
    if tuple(variable["stored"]) != array.shape:  # what its last chunk has beyond its end is no fill
        return True
    if time is None or located["parameters"] and not located["is_compact"]:
        return False
    size = math.prod(array.shape) * array.dtype.itemsize
    return bool(size <= TINY_STEP_BYTES * array.shape[time] or located["is_compact"] and size <= MOST_COPIED_BYTES)


def codecs_of(
    url: str, variable: dict[str, Any], located: dict[str, Any], time: int | None
) -> list[dict[str, Any]] | None:
    """Returns None where it has a filter that Zarr may lack.

    VirtualiZarr would append to a chunk that is only partly full, and put the steps in the wrong places.
    So such an array gets a codec that no other has.
    """
    place = without_secrets(url)
    ends_within_a_chunk = time is not None and variable["shape"][time] % variable["chunk"][time] != 0
    only_in = place if ends_within_a_chunk or located["is_spliced"] else ""
    if located["parameters"]:
        return [Codec(tuple(located["parameters"]), place, only_in).to_dict()]
    codecs = [Codec((), only_in=only_in).to_dict()] if only_in else []
    for stage in variable["filters"] or ():
        if stage["id"] == SHUFFLE:
            size = dtype_of(variable["type"]).itemsize
            codecs.append({"name": "numcodecs.shuffle", "configuration": {"elementsize": size}})
        elif stage["id"] == DEFLATE:
            codecs.append({"name": "numcodecs.zlib", "configuration": {"level": 4}})  # one for all, to be joined
        else:
            return None
    return codecs


def copied(source: Source, name: str, array: Array, time: int | None) -> tuple[Any, tuple[int, ...], dict[str, Any]]:
    """Returns the type, the extents and the entries of chunks that have the values themselves, a step to each."""
    if math.prod(array.shape) * array.dtype.itemsize > MOST_COPIED_BYTES:
        advice = "compress the file with meshz, or leave that out with drop_variables"
        raise UnsupportedError(f"{source.name}: Zarr cannot refer to the chunks of {name}; {advice}")
    values, entries = array.read_all(), {}
    chunk = tuple(1 if axis == time else max(length, 1) for axis, length in enumerate(array.shape))
    steps = [values] if time is None else [values.take([step], time) for step in range(array.shape[time])]
    for step, part in enumerate(steps if values.size else []):
        data = bytes(VLenUTF8().encode(part.ravel())) if array.is_text else part.tobytes()
        key = ".".join(str(step) if axis == time else "0" for axis in range(values.ndim)) or "0"
        entries[key] = {"path": "", "offset": 0, "length": len(data), "data": data}
    return np.dtypes.StringDType() if array.is_text else values.dtype, chunk, entries
