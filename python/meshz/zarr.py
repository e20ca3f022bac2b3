"""Lets VirtualiZarr and Icechunk treat compressed files as Zarr arrays, without copying them."""

from __future__ import annotations

import base64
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

SMALL_BYTES = 64 << 10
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
            variable["name"]: array_of(url, source, variable)
            for variable in groups[path]["variables"] or ()
            if variable["name"] not in self.drop_variables
        }
        children = [other for other in groups if other != path and posixpath.dirname(other) == path]
        return ManifestGroup(
            arrays={name: array for name, array in arrays.items() if array is not None},
            groups={posixpath.basename(child): self._group(url, source, groups, child) for child in children},
            attributes=plain_attributes(groups[path]),
        )


def plain_attributes(owner: dict[str, Any]) -> dict[str, Any]:
    """A bound is left out, since it differs from file to file, and a joined array would claim the first file's."""
    plain = {}
    for name, value in attributes_of(owner).items():
        if not (name == "meshz" or name.startswith("meshz_")) and np.asarray(value).dtype.kind in "biufU":
            plain[name] = value.tolist() if hasattr(value, "tolist") else value
    return plain


def array_of(url: str, source: Source, variable: dict[str, Any]) -> Any:
    """Returns None for a type that Zarr has no name for."""
    array, dtype = Array(source, variable), dtype_of(variable["type"])
    if dtype.kind not in "biufS" or array.dtype.kind == "O" and not array.is_text:
        warnings.warn(f"{source.name}: {variable['name']} is left out, since Zarr lacks its type", MeshzWarning, 2)
        return None

    located = source.ask({"locate": {"source": source.described(), "path": variable["path"]}}).result
    codecs = codecs_of(url, variable, located) if located and not is_better_copied(array, variable, located) else None
    if codecs is None:
        dtype, chunk, entries = copied(source, variable["name"], array)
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


def is_better_copied(array: Array, variable: dict[str, Any], located: dict[str, Any]) -> bool:
    """Each compact variable has a codec of its own, which would keep small ones such as times from being joined."""
    is_small = np.prod(array.shape) * array.dtype.itemsize <= SMALL_BYTES
    is_short = tuple(variable["stored"]) != array.shape  # what its last chunk has beyond its end is no fill
    return bool(located["is_compact"] and is_small or is_short)


def codecs_of(url: str, variable: dict[str, Any], located: dict[str, Any]) -> list[dict[str, Any]] | None:
    """Returns None where it has a filter that Zarr may lack."""
    if located["parameters"]:
        place = without_secrets(url)
        return [Codec(tuple(located["parameters"]), place, place if located["is_spliced"] else "").to_dict()]
    codecs = []
    for stage in variable["filters"] or ():
        if stage["id"] == SHUFFLE:
            size = dtype_of(variable["type"]).itemsize
            codecs.append({"name": "numcodecs.shuffle", "configuration": {"elementsize": size}})
        elif stage["id"] == DEFLATE:
            codecs.append({"name": "numcodecs.zlib", "configuration": {"level": 4}})  # one for all, to be joined
        else:
            return None
    return codecs


def copied(source: Source, name: str, array: Array) -> tuple[np.dtype[Any], tuple[int, ...], dict[str, Any]]:
    """Returns the type, the extents and the entry of one chunk that has all the values themselves."""
    if np.prod(array.shape) * array.dtype.itemsize > MOST_COPIED_BYTES:
        advice = "compress the file with meshz, or leave that out with drop_variables"
        raise UnsupportedError(f"{source.name}: Zarr cannot refer to the chunks of {name}; {advice}")
    values = array.read_all()
    dtype = np.dtypes.StringDType() if array.is_text else values.dtype
    data = bytes(VLenUTF8().encode(values.ravel())) if array.is_text else values.tobytes()
    entry = {"path": "", "offset": 0, "length": len(data), "data": data}
    key = ".".join("0" * len(array.shape)) or "0"
    return dtype, tuple(max(length, 1) for length in array.shape), {key: entry} if values.size else {}
