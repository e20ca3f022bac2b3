"""What can go wrong."""

from __future__ import annotations

import re
from typing import Callable, TypeVar

from ._results import Result

T = TypeVar("T")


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


def explaining(name: str, work: Callable[[], T]) -> T:
    """Does some work on a source. Its failure has no cause attached, since those of aiohttp cannot be pickled."""
    try:
        return work()
    except MeshzError:
        raise
    except Exception as error:
        failure = explained(name, error)
    raise failure


def explained(name: str, error: Exception) -> MeshzError:
    cause = cause_of(error)
    status = getattr(cause, "status", None)
    said = f"its server answered {status} {getattr(cause, 'message', '')}".strip() if status else repr(cause)
    said = without_secrets(said)[:300]
    if status in (404, 410) or isinstance(cause, FileNotFoundError):
        return NotFoundError(f"{name}: it is not there ({said}); check its name")
    return MeshzError(f"{name}: reading it failed ({said}); check the source, and try again")


def cause_of(error: Exception) -> Exception:
    """fsspec calls any refusal by a server a missing file, so this looks for the refusal itself."""
    while isinstance(error.__cause__, Exception) and not hasattr(error, "status"):
        error = error.__cause__
    return error


def without_secrets(text: str) -> str:
    """Takes the password and the query, which may be a signature, out of each URL."""
    return re.sub(r"(://[^\s?']*)\?[^\s']*", r"\1", re.sub(r"://[^/\s]*@", "://", text))
