"""The places that a file can be read from. Each can be pickled, and read again on another machine."""

from __future__ import annotations

import base64
import io
import os
import re
import threading
import uuid
import weakref
from typing import IO, Any, Mapping

from ._errors import MeshzError, UsageError
from ._helper import Helper, absolute, forget_now, helper, unused
from ._program import FilePath

BLOCK = 32 << 10


class Source:
    """A file with a path, which the helper opens itself."""

    def __init__(self, name: str, mesh: FilePath | None) -> None:
        self.name = name
        self._mesh = absolute(os.fsdecode(mesh)) if mesh else ""
        self._key = uuid.uuid4().hex
        weakref.finalize(self, unused.append, self._key)

    def described(self) -> dict[str, object]:
        def as_json(path: str) -> str:
            return base64.b64encode(os.fsencode(path)).decode()

        return {"key": self._key, "name": as_json(self.name), "mesh": as_json(self._mesh)}

    def ask(self, running: Helper, task: dict[str, Any]) -> Any:
        return running.ask(task)

    def describe(self) -> tuple[bytes, Any]:
        """Returns a file with all but the numbers, and a list of the groups and of the variables that it lacks."""
        with helper() as running:
            reply = self.ask(running, {"describe": self.described()})
            return running.array([reply["bytes"]], "u1").tobytes(), reply["result"]

    def close(self) -> None:
        forget_now(self._key)


class Fetched(Source):
    """A file of which the helper gets only the bytes that it asks for."""

    def __init__(self, name: str, mesh: FilePath | None) -> None:
        super().__init__(name, mesh)
        self._blocks: dict[int, bytes] = {}
        self.size = 0

    def read(self, at: int, size: int) -> bytes:
        raise NotImplementedError

    def ask(self, running: Helper, task: dict[str, Any]) -> Any:
        try:
            return running.ask(task, self.fetch)
        finally:
            self._blocks = {}

    def described(self) -> dict[str, object]:
        return {**super().described(), "size": self.size}

    def fetch(self, at: int, size: int, ahead: bool) -> bytes:
        """A file's structure is in many small pieces, so those are fetched in blocks."""
        if not ahead or size > BLOCK:
            return self._exactly(at, size)
        first = at // BLOCK * BLOCK
        blocks = b"".join(self._block(start) for start in range(first, at + size, BLOCK))
        return blocks[at - first :][:size]

    def _block(self, start: int) -> bytes:
        block = self._blocks.get(start)
        if block is None:
            block = self._blocks[start] = self._exactly(start, min(BLOCK, self.size - start))
        return block

    def _exactly(self, at: int, size: int) -> bytes:
        try:
            data = self.read(at, size) if size else b""
        except Exception as error:
            self.close_later()
            raise MeshzError(f"{self.name}: reading it failed ({error!r}); check the source, and try again") from error
        if len(data) != size:
            self.close_later()
            raise MeshzError(
                f"{self.name}: it gave {len(data)} bytes for {size}; it may have changed, so open it again"
            )
        return data

    def close_later(self) -> None:
        """The helper may have taken a failure for a part of the file."""
        unused.append(self._key)


class FileObject(Fetched):
    def __init__(self, file: IO[bytes], mesh: FilePath | None) -> None:
        name = getattr(file, "name", None)
        self._has_path = isinstance(name, str) and os.path.isfile(name)
        super().__init__(absolute(str(name)) if self._has_path else str(name or "the file object"), mesh)
        self._file, self._lock = file, threading.Lock()
        file.seek(0, os.SEEK_END)
        self.size = file.tell()

    def read(self, at: int, size: int) -> bytes:
        if type(self._file) in (io.BufferedReader, io.FileIO):  # a forked process shares its place in the file
            return b"".join(
                os.pread(self._file.fileno(), min(1 << 30, size - i), at + i) for i in range(0, size, 1 << 30)
            )
        with self._lock:
            self._file.seek(at)
            data = b""
            while len(data) < size and (more := self._file.read(size - len(data))):
                data += more
            return data

    def __reduce__(self) -> tuple[Any, ...]:
        if self._has_path:
            return Source, (self.name, self._mesh)
        return FileObject, (self._file, self._mesh)


class URL(Fetched):
    def __init__(self, url: str, options: Mapping[str, Any], mesh: FilePath | None) -> None:
        super().__init__(url, mesh)
        self._options = dict(options)
        self._whole: bytes | None = None
        system, path = self._locate()
        self.size = system.size(path)
        if not self.size:  # the server does not say
            self._whole = system.cat_file(path)
            self.size = len(self._whole or b"")

    def _locate(self) -> tuple[Any, str]:
        """fsspec keeps one file system for each process."""
        try:
            from fsspec.core import url_to_fs
        except ImportError as error:
            raise UsageError(f"{self.name}: a URL needs fsspec; install it, with aiohttp for HTTP") from error
        system, path = url_to_fs(self.name, **self._options)
        return system, path

    def read(self, at: int, size: int) -> bytes:
        if self._whole is None:
            system, path = self._locate()
            data = bytes(system.cat_file(path, start=at, end=at + size))
            if len(data) == size or len(data) != self.size:
                return data
            self._whole = data  # the server knows nothing of ranges
        return self._whole[at : at + size]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_whole": None, "_blocks": {}}


def source_of(given: Any, options: Mapping[str, Any] | None, mesh: FilePath | None) -> Source:
    if isinstance(given, (bytes, bytearray, memoryview)):
        return FileObject(io.BytesIO(given), mesh)
    if hasattr(given, "seek") and hasattr(given, "read"):
        return FileObject(given, mesh)
    if hasattr(given, "fs") and hasattr(given, "open") and hasattr(given, "mode"):  # what fsspec.open returns
        return FileObject(given.open(), mesh)
    name = os.fsdecode(given)
    if re.match(r"[a-z][\w+.-]*(://|::)", name):
        return URL(name, options or {}, mesh)
    return Source(absolute(os.path.expanduser(name)), mesh)
