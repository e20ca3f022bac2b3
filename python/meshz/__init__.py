"""Error-bounded lossy compression for simulation output on unstructured meshes.

Importing this package lets h5py, netCDF4, h5netcdf and xarray read compressed files.
"""

from . import _plugin
from ._commands import compress, info, restore, sample, suggest, upgrade, verify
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
    "info",
    "restore",
    "sample",
    "suggest",
    "upgrade",
    "verify",
]

_plugin.register()
