"""xarray's engine "meshz". A netCDF library describes the file, and the helper reads its numbers."""

from __future__ import annotations

import importlib.util
import io
import posixpath
from typing import Any, Mapping

import xarray
from xarray import backends
from xarray.backends.store import StoreBackendEntrypoint
from xarray.core import indexing

from ._arrays import Array
from ._errors import UsageError
from ._program import FilePath
from ._sources import Source, source_of

DECODERS = ("mask_and_scale", "decode_times", "concat_characters", "decode_coords", "use_cftime", "decode_timedelta")


class Engine(backends.BackendEntrypoint):  # type: ignore[misc]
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
    **decoders: Any,
) -> dict[str, Any]:
    """Returns datasets by their paths from the group."""
    source = source_of(given, storage_options, mesh)
    top = "/" + (group or "").strip("/")
    outline, file = source.describe()
    if top not in file["groups"]:
        raise UsageError(f"{source.name}: it has no group {group}; it has {', '.join(file['groups'])}")
    paths = [path for path in file["groups"] if path == top or with_children and is_within(path, top)]
    stores = {posixpath.relpath(path, top): Group(source, path, outline, file["variables"]) for path in paths}
    return {path: StoreBackendEntrypoint().open_dataset(store, **decoders) for path, store in stores.items()}


def is_within(path: str, group: str) -> bool:
    return path.startswith(group.rstrip("/") + "/")


class Group(backends.AbstractDataStore):  # type: ignore[misc]
    """All that a netCDF library says of one group. It leaves no file open in this process."""

    def __init__(self, source: Source, path: str, outline: bytes, stored: dict[str, Any]) -> None:
        self._source = source
        with library_store(outline, path) as store:
            self._attributes = dict(store.get_attrs())
            self._encoding = {**store.get_encoding(), "source": source.name}
            self._variables = {
                name: self._lazy(variable, posixpath.join(path, name), stored)
                for name, variable in store.get_variables().items()
            }

    def _lazy(self, variable: Any, path: str, stored: dict[str, Any]) -> Any:
        variable.encoding["source"] = self._source.name
        if path not in stored:  # text and the like
            return variable.load()
        values = indexing.LazilyIndexedArray(Array(self._source, path, stored[path], variable.shape))
        return xarray.Variable(variable.dims, values, variable.attrs, variable.encoding)

    def get_variables(self) -> dict[str, Any]:
        return self._variables

    def get_attrs(self) -> dict[str, Any]:
        return self._attributes

    def get_encoding(self) -> dict[str, Any]:
        return self._encoding

    def close(self) -> None:
        self._source.close()


def library_store(outline: bytes, group: str) -> Any:
    if importlib.util.find_spec("h5netcdf") and importlib.util.find_spec("h5py"):
        return backends.H5NetCDFStore.open(io.BytesIO(outline), group=group, phony_dims="sort")
    if importlib.util.find_spec("netCDF4"):
        import netCDF4

        return backends.NetCDF4DataStore(netCDF4.Dataset("outline", memory=outline), group=group, mode="r")
    raise UsageError("the meshz engine needs h5netcdf with h5py, or netCDF4; install either")
