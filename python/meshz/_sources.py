"""The places that a file can be read from. Each stays the one file that was opened, or raises."""

from __future__ import annotations

import io
import os
import threading
import uuid
import weakref
from typing import IO, Any

from ._errors import MeshzError, NotFoundError
from ._helper import Reply, absolute, as_json, forget, forget_now, helper
from ._program import FilePath

SIZE_ONLY = NO_FILE = -1


class Source:
    """A file with a path, which the helper opens itself."""

    def __init__(self, name: str, mesh: FilePath | None) -> None:
        self.name = name
        self._mesh = absolute(os.fsdecode(mesh)) if mesh else ""
        self._identity: dict[str, Any] = {}
        self._is_sealed = False
        self._key = uuid.uuid4().hex
        weakref.finalize(self, forget, self._key)

    def described(self) -> dict[str, object]:
        return {"key": self._key, "name": as_json(self.name), "mesh": as_json(self._mesh), "identity": self._identity}

    def ask(self, task: dict[str, Any]) -> Reply:
        return helper().ask(task)

    def describe(self) -> list[dict[str, Any]]:
        """Returns the file's groups."""
        file = self.ask({"describe": self.described()}).result
        self._identity, self._is_sealed = file["identity"], file["is_sealed"]
        return list(file["groups"])

    def close(self) -> None:
        forget_now(self._key)


class Fetched(Source):
    """A file of which the helper gets only the bytes that it asks for."""

    size = 0

    def read(self, places: list[dict[str, Any]]) -> list[bytes]:
        raise NotImplementedError

    def size_of(self, neighbour: str) -> int:
        return NO_FILE

    def described(self) -> dict[str, object]:
        return {**super().described(), "size": self.size}

    def ask(self, task: dict[str, Any]) -> Reply:
        return helper().ask(task, fetch=self._fetch)

    def _fetch(self, places: list[dict[str, Any]]) -> tuple[list[int], bytes]:
        wanted = [place for place in places if place["size"] != SIZE_ONLY]
        try:
            sizes = [self.size_of(place["neighbour"]) if place["size"] == SIZE_ONLY else 0 for place in places]
            pieces = self.read(wanted)
        except Exception as error:
            raise explained(self.name, error) from error
        for place, piece in zip(wanted, pieces):
            if len(piece) != place["size"]:
                counts = f"{len(piece)} bytes for {place['size']}"
                raise MeshzError(f"{self.name}: it gave {counts}; it may have changed, so open it again")
        return sizes, b"".join(pieces)


def explained(name: str, error: Exception) -> MeshzError:
    """fsspec calls any refusal by a server a missing file, so this looks for the refusal itself."""
    cause: BaseException = error
    while cause.__cause__ is not None and not hasattr(cause, "status"):
        cause = cause.__cause__
    status = getattr(cause, "status", None)
    said = f"its server answered {status} {getattr(cause, 'message', '')}".strip() if status else repr(cause)
    if status in (404, 410) or isinstance(cause, FileNotFoundError):
        return NotFoundError(f"{name}: it is not there ({said}); check its name")
    return MeshzError(f"{name}: reading it failed ({said}); check the source, and try again")


class FileObject(Fetched):
    """Its name is only for messages, unless that leads to the very file that it has open."""

    def __init__(self, file: IO[bytes], mesh: FilePath | None) -> None:
        name = getattr(file, "name", None)
        self._file, self._lock = file, threading.Lock()
        is_on_disk = self._descriptor() is not None and isinstance(name, str)
        super().__init__(absolute(str(name)) if is_on_disk else str(name or "the file object"), mesh)
        try:
            file.seek(0, os.SEEK_END)
            self.size = file.tell()
        except Exception as error:
            raise explained(self.name, error) from error
        self._status = self._status_now()

    def _descriptor(self) -> int | None:
        """That of a plain file. Any other object may stand for other bytes than its descriptor has."""
        raw = self._file.raw if type(self._file) is io.BufferedReader else self._file
        return raw.fileno() if type(raw) is io.FileIO and not raw.closed else None

    def _status_now(self) -> os.stat_result | None:
        descriptor = self._descriptor()
        return None if descriptor is None else os.fstat(descriptor)

    def read(self, places: list[dict[str, Any]]) -> list[bytes]:
        pieces = [self._read(place["at"], place["size"]) for place in places]
        now, then = self._status_now(), self._status
        if now and then and (now.st_size, now.st_mtime_ns) != (then.st_size, then.st_mtime_ns):
            raise OSError("it has changed since it was opened")
        return pieces

    def _read(self, at: int, size: int) -> bytes:
        descriptor, most = self._descriptor(), 1 << 30
        if descriptor is not None:  # a forked process shares its place in the file
            return b"".join(os.pread(descriptor, min(most, size - i), at + i) for i in range(0, size, most))
        with self._lock:
            self._file.seek(at)
            data = b""
            while len(data) < size and (more := self._file.read(size - len(data))):
                data += more
            return data

    def __reduce__(self) -> tuple[Any, ...]:
        if self._status is None:
            return FileObject, (self._file, self._mesh), {"_identity": self._identity}
        identity = {**self._identity, "modified": self._status.st_mtime_ns}
        return Source, (self.name, self._mesh), {"_identity": identity}
