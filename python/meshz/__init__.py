"""Error-bounded lossy compression for simulation output on unstructured meshes.

Importing this package lets h5py, netCDF4, h5netcdf and xarray read compressed files.
"""

import importlib
from types import ModuleType

from . import _plugin
from ._commands import compress, export, extract, info, join, restore, sample, suggest, to_netcdf, upgrade, verify
from ._errors import (
    BusyError,
    CorruptError,
    MeshMissingError,
    MeshzError,
    MeshzWarning,
    NotFoundError,
    UnsupportedError,
    UsageError,
)
from ._results import Info, Mesh, Proposal, Result, Suggestion, Variable

__all__ = [
    "BusyError",
    "CorruptError",
    "Info",
    "Mesh",
    "MeshMissingError",
    "MeshzError",
    "MeshzWarning",
    "NotFoundError",
    "Proposal",
    "Result",
    "Suggestion",
    "UnsupportedError",
    "UsageError",
    "Variable",
    "compress",
    "export",
    "extract",
    "info",
    "join",
    "restore",
    "sample",
    "suggest",
    "to_netcdf",
    "upgrade",
    "verify",
]

_plugin.register()


def __getattr__(name: str) -> ModuleType:
    """These need other packages, so they are imported only when they are wanted."""
    if name not in ("codec", "zarr"):
        raise AttributeError(f"module 'meshz' has no attribute {name!r}")
    return importlib.import_module(f".{name}", __name__)
