"""xarray's engine "meshz". The helper describes the file, and reads its values."""

from __future__ import annotations

import io
import os
import posixpath
import re
import weakref
from typing import Any, Mapping

import xarray
from xarray import backends
from xarray.backends.store import StoreBackendEntrypoint

from ._errors import UsageError, explaining
from ._helper import absolute
from ._program import FilePath
from ._sources import FileObject, Source
from ._urls import URL
from ._variables import attributes_of, shared_chunks, variable_of

DECODERS = ("mask_and_scale", "decode_times", "concat_characters", "decode_coords", "use_cftime", "decode_timedelta")


class Engine(backends.BackendEntrypoint):
    description = "Reads any part of a file that meshz has compressed, from a path, a file object or a URL"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "group", "mesh", "storage_options", *DECODERS)
    supports_groups = True

    def open_dataset(self, filename_or_obj: Any, *, group: str | None = None, **options: Any) -> Any:
        return open_groups(filename_or_obj, group, False, **options)["."]

    def open_groups_as_dict(self, filename_or_obj: Any, *, group: str | None = None, **options: Any) -> dict[str, Any]:
        groups = open_groups(filename_or_obj, group, True, **options)
        return groups if group else {posixpath.normpath("/" + path): dataset for path, dataset in groups.items()}

    def open_datatree(self, filename_or_obj: Any, **options: Any) -> Any:
        groups = self.open_groups_as_dict(filename_or_obj, **options)
        tree = xarray.DataTree.from_dict(groups)
        tree.set_close(next(iter(groups.values())).close)
        return tree


def open_groups(
    given: Any,
    group: str | None,
    with_children: bool,
    mesh: FilePath | None = None,
    storage_options: Mapping[str, Any] | None = None,
    checks_bounds: bool = False,
    lock: object = None,  # the netcdf4 engine needs one, and this does not
    **decoders: Any,
) -> dict[str, Any]:
    """Returns datasets by their paths from the group."""
    source = source_of(given, storage_options, mesh)
    top = "/" + (group or "").strip("/")
    groups = {described["path"]: described for described in source.describe(checks_bounds)}
    if top not in groups:
        raise UsageError(f"{source.name}: it has no group {group}; it has {', '.join(groups)}")
    paths = [path for path in groups if path == top or with_children and is_within(path, top)]
    stores = {posixpath.relpath(path, top): Group(source, groups[path]) for path in paths}
    return {path: StoreBackendEntrypoint().open_dataset(store, **decoders) for path, store in stores.items()}


def is_within(path: str, group: str) -> bool:
    return path.startswith(group.rstrip("/") + "/")


def source_of(given: Any, options: Mapping[str, Any] | None, mesh: FilePath | None) -> Source:
    if isinstance(given, (bytes, bytearray, memoryview)):
        return FileObject(io.BytesIO(given), mesh)
    if hasattr(given, "seek") and hasattr(given, "read"):
        return FileObject(given, mesh)
    if hasattr(given, "fs") and hasattr(given, "open") and hasattr(given, "mode"):
        return opened_by_fsspec(given, mesh)
    if isinstance(given, str) and re.match(r"[a-z][\w+.-]*(://|::)", given):
        return URL(given, options or {}, mesh)
    return Source(absolute(os.path.expanduser(os.fsdecode(given))), mesh)


def opened_by_fsspec(given: Any, mesh: FilePath | None) -> Source:
    """Takes what fsspec.open returns."""
    source = FileObject(explaining(given.path, given.open), mesh)
    weakref.finalize(source, given.close)
    return source


class Group(backends.AbstractDataStore):
    """All that the helper says of one group."""

    __slots__ = ("_source", "_described")

    def __init__(self, source: Source, described: dict[str, Any]) -> None:
        self._source, self._described = source, described

    def get_variables(self) -> dict[str, xarray.Variable]:
        variables = self._described["variables"] or []
        chunks = shared_chunks(variables)
        return {variable["name"]: variable_of(self._source, variable, chunks) for variable in variables}

    def get_attrs(self) -> dict[str, Any]:
        return attributes_of(self._described)

    def get_encoding(self) -> dict[str, Any]:
        return {"unlimited_dims": set(self._described["unlimited"] or ()), "source": self._source.name}

    def close(self) -> None:
        self._source.close()
