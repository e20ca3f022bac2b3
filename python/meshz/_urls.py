"""A file behind a URL, which fsspec reads."""

from __future__ import annotations

import contextlib
import os
import posixpath
import threading
import urllib.parse
import weakref
from typing import Any, ContextManager, Mapping

from ._errors import MeshzError, NotFoundError, UsageError
from ._helper import Reply
from ._program import FilePath
from ._sources import NO_FILE, Fetched, explained

# What file systems call the things that change with an object's contents.
VERSIONS = ("size", "ETag", "etag", "Last-Modified", "LastModified", "mtime", "generation", "Content-MD5", "CRC")


class Connection:
    """The file system of a URL, in one process. fsspec does not keep that of an archive, so this does."""

    def __init__(self, url: str, options: Mapping[str, Any]) -> None:
        try:
            from fsspec.core import url_to_fs
        except ImportError as error:
            raise UsageError(f"{url}: a URL needs fsspec; install it, with aiohttp for HTTP") from error
        self.system, self.path = url_to_fs(url, **options)
        self.process = os.getpid()
        self.whole: dict[str, bytes] = {}
        """All of each file whose server knows nothing of ranges."""
        is_concurrent = getattr(self.system, "async_impl", False)
        self.turn: ContextManager[Any] = contextlib.nullcontext() if is_concurrent else threading.Lock()

    def version(self, path: str) -> dict[str, Any]:
        with self.turn:
            self.system.invalidate_cache(path)
            info = self.system.info(path)
            if not info.get("size") and path not in self.whole:  # the server does not say
                self.whole[path] = self.system.cat_file(path)
        version = {name: info[name] for name in VERSIONS if info.get(name)}
        return {"size": len(self.whole.get(path, b"")), **version}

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
        super().__init__(url, mesh)
        self._options = dict(options)
        self._connection: Connection | None = None
        self._version = self._version_now()
        self.size = self._version["size"]

    def _connect(self) -> Connection:
        connection = self._connection or _connections.get(self._key)
        if connection is None or connection.process != os.getpid():
            connection = _connections[self._key] = Connection(self.name, self._options)
        self._connection = connection
        return connection

    def _version_now(self) -> dict[str, Any]:
        try:
            connection = self._connect()
            return connection.version(connection.path)
        except MeshzError:
            raise
        except Exception as error:
            raise explained(self.name, error) from error

    def described(self) -> dict[str, object]:
        return {**super().described(), "has_neighbours": True}

    def ask(self, task: dict[str, Any]) -> Reply:
        """The helper notices a change of a file that meshz has sealed. For any other, the server must tell."""
        try:
            reply = super().ask(task)
        except MeshzError:
            if not self._is_known_to_have_changed():
                raise
        else:
            if self._is_sealed or "describe" in task or self._version_now() == self._version:
                return reply
        raise MeshzError(f"{self.name}: it has changed on its server since it was opened; open it again")

    def _is_known_to_have_changed(self) -> bool:
        try:
            return self._version_now() != self._version
        except MeshzError:
            return False

    def size_of(self, neighbour: str) -> int:
        connection = self._connect()
        path = connection.neighbour(neighbour)
        try:
            return NO_FILE if path is None else int(connection.version(path)["size"])
        except Exception as error:
            if isinstance(explained(self.name, error), NotFoundError):
                return NO_FILE
            raise

    def read(self, places: list[dict[str, Any]]) -> list[bytes]:
        connection = self._connect()
        paths = [str(connection.neighbour(place.get("neighbour", ""))) for place in places]
        return connection.read(paths, [p["at"] for p in places], [p["at"] + p["size"] for p in places])

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_connection": None}
