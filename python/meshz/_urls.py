"""A file behind a URL, which fsspec reads."""

from __future__ import annotations

import contextlib
import os
import posixpath
import threading
import urllib.parse
import weakref
from typing import IO, Any, ContextManager, Mapping

from ._errors import UsageError, cause_of, explaining, without_secrets
from ._program import FilePath
from ._sources import NO_FILE, Fetched, length_of, read_at, version_in


class Connection:
    """The file system of a URL, in one process. fsspec does not keep that of an archive, so this does."""

    def __init__(self, url: str, options: Mapping[str, Any]) -> None:
        try:
            from fsspec.core import url_to_fs
            from fsspec.implementations.cached import CachingFileSystem
        except ImportError as error:
            raise UsageError(
                f"{without_secrets(url)}: a URL needs fsspec; install it, with aiohttp for HTTP"
            ) from error
        self.system, self.path = url_to_fs(url, **options)
        self.process = os.getpid()
        self.whole: dict[str, bytes] = {}
        """All of each file whose server knows nothing of ranges."""
        self.cached: dict[str, IO[bytes]] | None = {} if isinstance(self.system, CachingFileSystem) else None
        """The files that are open in one of fsspec's caches, which serve only those."""
        is_concurrent = self.cached is None and getattr(self.system, "async_impl", False)
        self.turn: ContextManager[Any] = contextlib.nullcontext() if is_concurrent else threading.Lock()

    def version(self, path: str) -> dict[str, Any]:
        with self.turn:
            if self.cached is not None:
                return {"size": length_of(self._open(self.cached, path))}
            version = version_in(self.system, path)
            if "size" not in version and path not in self.whole:  # the server does not say
                self.whole[path] = self.system.cat_file(path)
        return {"size": len(self.whole.get(path, b"")), **version}

    def _open(self, cached: dict[str, IO[bytes]], path: str) -> IO[bytes]:
        if path not in cached:
            cached[path] = self.system.open(path, "rb")
        return cached[path]

    def neighbour(self, relative: str) -> str | None:
        """Returns a path on the same server, or in the same bucket or archive. No link can lead out of that."""
        if not relative:
            return str(self.path)
        url = urllib.parse.urlsplit(str(self.path))
        if url.scheme and url.netloc:
            path = posixpath.normpath(posixpath.join(posixpath.dirname(url.path), urllib.parse.quote(relative)))
            return url._replace(path="/" + path.lstrip("/")).geturl()
        path = posixpath.normpath(posixpath.join(posixpath.dirname(self.path), relative))
        has_buckets = hasattr(self.system, "split_path")
        leaves = path.startswith("..") or has_buckets and path.split("/")[0] != self.path.split("/")[0]
        return None if leaves or posixpath.isabs(relative) else path

    def read(self, paths: list[str], starts: list[int], ends: list[int]) -> list[bytes]:
        if self.cached is not None:
            with self.turn:
                files = [self._open(self.cached, path) for path in paths]
                return [read_at(file, start, end - start) for file, start, end in zip(files, starts, ends)]
        lacking = [i for i, path in enumerate(paths) if path not in self.whole]
        with self.turn:
            wanted = ([column[i] for i in lacking] for column in (paths, starts, ends))
            fetched = dict(zip(lacking, self.system.cat_ranges(*wanted))) if lacking else {}
        for i, piece in fetched.items():
            if isinstance(piece, BaseException):
                raise piece
            if len(piece) > ends[i] - starts[i]:
                self.whole[paths[i]] = piece
        return [
            self.whole[path][starts[i] : ends[i]] if path in self.whole else fetched[i] for i, path in enumerate(paths)
        ]


_connections: weakref.WeakValueDictionary[str, Connection] = weakref.WeakValueDictionary()
"""By the key of their source, whose pickled copies share one."""


class URL(Fetched):
    def __init__(self, url: str, options: Mapping[str, Any], mesh: FilePath | None) -> None:
        super().__init__(without_secrets(url), mesh)
        self._url, self._options = url, dict(options)
        self._connection: Connection | None = None
        self._version = explaining(self.name, self.version)
        self.size = self._version["size"]

    def _connect(self) -> Connection:
        connection = self._connection or _connections.get(self._key)
        if connection is None or connection.process != os.getpid():
            connection = _connections[self._key] = Connection(self._url, self._options)
        self._connection = connection
        return connection

    def version(self) -> dict[str, Any]:
        connection = self._connect()
        return connection.version(connection.path)

    def described(self) -> dict[str, object]:
        return {**super().described(), "has_neighbours": True}

    def size_of(self, neighbour: str) -> int:
        return explaining(f"{neighbour} beside {self.name}", lambda: self._size_of(neighbour))

    def _size_of(self, neighbour: str) -> int:
        connection = self._connect()
        path = connection.neighbour(neighbour)
        try:
            return NO_FILE if path is None else int(connection.version(path)["size"])
        except Exception as error:
            # A bucket that may not be listed forbids what it does not have.
            cause = cause_of(error)
            if getattr(cause, "status", 0) in (403, 404, 410) or type(cause) in (FileNotFoundError, PermissionError):
                return NO_FILE
            raise

    def read(self, places: list[dict[str, Any]]) -> list[bytes]:
        connection = self._connect()
        paths = [str(connection.neighbour(place.get("neighbour", ""))) for place in places]
        return connection.read(paths, [p["at"] for p in places], [p["at"] + p["size"] for p in places])

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_connection": None}
