"""Turns the helper's description of a variable into xarray's, as the netcdf4 engine would give it."""

from __future__ import annotations

import base64
import math
from typing import Any, Iterable

import numpy as np
import xarray
from xarray.core import indexing

from ._arrays import Array, dtype_of
from ._sources import Source

DEFLATE, SHUFFLE, FLETCHER32 = 1, 2, 3
MOST_CHUNK_BYTES = 128 << 20  # dask's own aim


def attributes_of(owner: dict[str, Any]) -> dict[str, Any]:
    return {attribute["name"]: value_of(attribute) for attribute in owner["attributes"] or ()}


def value_of(attribute: dict[str, Any]) -> Any:
    if "texts" in attribute:
        texts = [text.replace("\0", "") for text in attribute["texts"]]
        return texts[0] if len(texts) == 1 else texts
    dtype = dtype_of(attribute["type"])
    values = np.frombuffer(base64.b64decode(attribute.get("values", "")), dtype).astype(dtype.newbyteorder("="))
    return values[0] if len(values) == 1 else values


def variable_of(source: Source, described: dict[str, Any], chunks: dict[str, int]) -> xarray.Variable:
    array, attributes, dimensions = Array(source, described), attributes_of(described), described["dimensions"] or ()
    encoding: dict[str, Any] = {"source": source.name, "original_shape": array.shape}
    encoding["dtype"] = str if array.is_text else stored_dtype(described)
    encoding.update(storage_of(described))
    if chunks:
        encoding["preferred_chunks"] = {name: chunks[name] for name in dimensions}
    if "least_significant_digit" in attributes:
        encoding["least_significant_digit"] = attributes.pop("least_significant_digit")
    return xarray.Variable(dimensions, indexing.LazilyIndexedArray(array), attributes, encoding)


def stored_dtype(described: dict[str, Any]) -> np.dtype[Any]:
    dtype = dtype_of(described["type"])
    if "names" not in described or "type_name" not in described:
        return dtype.newbyteorder("=")
    names = {name: int(np.frombuffer(base64.b64decode(value), dtype)[0]) for name, value in described["names"].items()}
    in_order = dict(sorted(names.items(), key=lambda item: item[1]))
    return np.dtype(dtype.newbyteorder("="), metadata={"enum": in_order, "enum_name": described["type_name"]})


def storage_of(described: dict[str, Any]) -> dict[str, Any]:
    """Leaves out the filters that a later to_netcdf may not have."""
    if not described["chunk"]:
        return {}
    filters = {stage["id"]: stage.get("values") for stage in described["filters"] or ()}
    return {
        "contiguous": False,
        "chunksizes": tuple(described["chunk"]),
        "zlib": DEFLATE in filters,
        "complevel": (filters.get(DEFLATE) or [0])[0],
        "shuffle": SHUFFLE in filters,
        "fletcher32": FLETCHER32 in filters,
    }


def shared_chunks(variables: Iterable[dict[str, Any]]) -> dict[str, int]:
    """Returns one extent for each dimension, since Dataset.chunks and map_blocks need all variables to agree.

    The largest variable along it decides, but takes as many steps as any other has in a chunk while they are small.
    """
    by_size = sorted((v for v in variables if v["shape"]), key=lambda v: -math.prod(v["shape"]))
    chunked = [v for v in by_size if v["chunk"]]
    extents: dict[str, int] = {}
    for variable in by_size if chunked else ():
        own = [max(min(pair), 1) for pair in zip(variable["chunk"] or variable["shape"], variable["shape"])]
        first = variable["dimensions"][0]
        others = [v["chunk"][0] for v in chunked if v["dimensions"][0] == first and len(v["shape"]) > 1]
        room = MOST_CHUNK_BYTES // (math.prod(own) * dtype_of(variable["type"]).itemsize)
        own[0] *= max(min(max(others, default=1) // own[0], room), 1)
        extents = {**dict(zip(variable["dimensions"], own)), **extents}
        if all(name in extents for other in by_size for name in other["dimensions"]):
            break
    return extents
