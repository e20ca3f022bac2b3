"""What can go wrong."""

from __future__ import annotations

from ._results import Result


class MeshzWarning(UserWarning):
    """Something to know of a command that succeeded."""


class MeshzError(Exception):
    """A command failed. The message names the file, the cause and the remedy."""

    result: Result | None = None
    """The details, such as each variable's errors after a failed `verify`."""


class UsageError(MeshzError, ValueError):
    """The arguments make no sense together."""


class NotFoundError(MeshzError, FileNotFoundError):
    """A file is not there."""


class CorruptError(MeshzError):
    """The file is damaged."""


class UnsupportedError(MeshzError):
    """The file may be sound, but this release cannot work on it."""


class MeshMissingError(MeshzError):
    """A mesh that is needed is not there, or has changed."""


class BusyError(MeshzError):
    """Another program is writing the file. Try again later."""


KINDS: dict[str, type[MeshzError]] = {
    "not_found": NotFoundError,
    "corrupt": CorruptError,
    "unsupported": UnsupportedError,
    "mesh_missing": MeshMissingError,
    "busy": BusyError,
}
