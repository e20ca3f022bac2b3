"""The places that a file can be read from. Each stays the one file that was opened, or raises."""

from __future__ import annotations

import io
import os
import threading
import uuid
import weakref
from typing import IO, Any

from ._errors import MeshzError, UsageError, explaining
from ._helper import Reply, absolute, as_json, forget, forget_now, helper
from ._program import FilePath

SIZE_ONLY = NO_FILE = -1
VERSIONS = ("size", "ETag", "etag", "Last-Modified", "LastModified", "mtime", "generation", "Content-MD5", "CRC")


class Source:
    """A file with a path, which the helper opens itself."""

    def __init__(self, name: str, mesh: FilePath | None) -> None:
        self.name = name
        self._mesh = absolute(os.fsdecode(mesh)) if mesh else ""
        self._identity: dict[str, Any] = {}
        self._key = uuid.uuid4().hex
        weakref.finalize(self, forget, self._key)

    def described(self) -> dict[str, object]:
        return {"key": self._key, "name": as_json(self.name), "mesh": as_json(self._mesh), "identity": self._identity}

    def ask(self, task: dict[str, Any], values: Any = b"") -> Reply:
        return helper().ask(task, values)

    def describe(self, checks_bounds: bool = False) -> list[dict[str, Any]]:
        """Returns the file's groups. To check that their bounds still hold takes reading all the compressed bytes."""
        file = self.ask({"describe": {**self.described(), "checks_bounds": checks_bounds}}).result
        self._identity = file["identity"]
        return list(file["groups"])

    def close(self) -> None:
        forget_now(self._key)


class Fetched(Source):
    """A file of which the helper gets only the bytes that it asks for."""

    size = 0
    _version: dict[str, Any]
    """What its file system said of it when it was opened."""

    def read(self, places: list[dict[str, Any]]) -> list[bytes]:
        raise NotImplementedError

    def version(self) -> dict[str, Any]:
        raise NotImplementedError

    def size_of(self, neighbour: str) -> int:
        return NO_FILE

    def described(self) -> dict[str, object]:
        return {**super().described(), "size": self.size, "is_watched": bool(self._version.keys() - {"size"})}

    def ask(self, task: dict[str, Any], values: Any = b"") -> Reply:
        """A change of the file can cause any failure, so that is looked for first."""
        try:
            reply = helper().ask(task, values, self._fetch)
        except MeshzError:
            if not self._is_known_to_have_changed():
                raise
        else:
            if explaining(self.name, self.version) == self._version:
                return reply
        raise MeshzError(f"{self.name}: it has changed since it was opened; open it again")

    def _is_known_to_have_changed(self) -> bool:
        try:
            return explaining(self.name, self.version) != self._version
        except MeshzError:
            return False

    def _fetch(self, places: list[dict[str, Any]]) -> tuple[list[int], bytes]:
        wanted = [place for place in places if place["size"] != SIZE_ONLY]
        sizes = [self.size_of(place["neighbour"]) if place["size"] == SIZE_ONLY else 0 for place in places]
        pieces = explaining(self.name, lambda: self.read(wanted))
        for place, piece in zip(wanted, pieces):
            if len(piece) != place["size"]:
                counts = f"{len(piece)} bytes for {place['size']}"
                raise MeshzError(f"{self.name}: it gave {counts}; it may have changed, so open it again")
        return sizes, b"".join(pieces)


def version_in(system: Any, path: str) -> dict[str, Any]:
    """Asks one of fsspec's file systems for the things that change with a file's contents."""
    system.invalidate_cache(path)
    info = system.info(path)
    return {name: info[name] for name in VERSIONS if info.get(name)}


class FileObject(Fetched):
    """Its name is only for messages, unless that leads to the very file that it has open."""

    def __init__(self, file: IO[bytes], mesh: FilePath | None) -> None:
        name = getattr(file, "name", None)
        self._file, self._lock = file, threading.Lock()
        is_on_disk = self._descriptor() is not None and isinstance(name, str)
        super().__init__(absolute(str(name)) if is_on_disk else str(name or "the file object"), mesh)
        if isinstance(file, io.TextIOBase):
            raise UsageError(f"{self.name}: it is open for text; open it with the mode 'rb'")
        self._version = explaining(self.name, self.version)
        self.size = explaining(self.name, lambda: length_of(file))

    def _descriptor(self) -> int | None:
        """That of a plain file. Any other object may stand for other bytes than its descriptor has."""
        raw = self._file.raw if type(self._file) is io.BufferedReader else self._file
        return raw.fileno() if type(raw) is io.FileIO and not raw.closed else None

    def version(self) -> dict[str, Any]:
        descriptor = self._descriptor()
        if descriptor is not None:
            status = os.fstat(descriptor)
            return {"size": status.st_size, "modified": status.st_mtime_ns}
        system, path = getattr(self._file, "fs", None), getattr(self._file, "path", None)
        return version_in(system, path) if path and hasattr(system, "info") else {}

    def _is_known_to_have_changed(self) -> bool:
        return not getattr(self._file, "closed", False) and super()._is_known_to_have_changed()

    def read(self, places: list[dict[str, Any]]) -> list[bytes]:
        return [self._read(place["at"], place["size"]) for place in places]

    def _read(self, at: int, size: int) -> bytes:
        descriptor, most = self._descriptor(), 1 << 30
        if descriptor is not None and hasattr(os, "pread"):  # a forked process shares its place in the file
            return b"".join(os.pread(descriptor, min(most, size - i), at + i) for i in range(0, size, most))
        with self._lock:
            return read_at(self._file, at, size)

    def __reduce__(self) -> tuple[Any, ...]:
        if "modified" not in self._version:
            return FileObject, (self._file, self._mesh), {"_identity": self._identity, "_version": self._version}
        identity = {**self._identity, "modified": self._version["modified"]}
        return Source, (self.name, self._mesh), {"_identity": identity}


def length_of(file: IO[bytes]) -> int:
    file.seek(0, os.SEEK_END)
    return file.tell()


def read_at(file: IO[bytes], at: int, size: int) -> bytes:
    file.seek(at)
    data = b""
    while len(data) < size and (more := file.read(size - len(data))):
        data += more
    return data
