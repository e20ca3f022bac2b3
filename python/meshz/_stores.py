"""A file in one of the object stores that VirtualiZarr has been given."""

from __future__ import annotations

import posixpath
from typing import Any

from ._errors import explaining, without_secrets
from ._sources import NO_FILE, Fetched


class InStore(Fetched):
    def __init__(self, url: str, registry: Any) -> None:
        super().__init__(without_secrets(url), None)
        self._store, self._path = registry.resolve(url)
        self._version = explaining(self.name, self.version)
        self.size = self._version["size"]

    def version(self) -> dict[str, Any]:
        head = self._store.head(self._path)
        return {name: head[name] for name in ("size", "e_tag", "version") if head.get(name) is not None}

    def described(self) -> dict[str, object]:
        return {**super().described(), "has_neighbours": True}

    def _beside(self, relative: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(self._path), relative)) if relative else self._path

    def size_of(self, neighbour: str) -> int:
        return explaining(f"{neighbour} beside {self.name}", lambda: self._size_of(self._beside(neighbour)))

    def _size_of(self, path: str) -> int:
        """No link can lead out of the store."""
        try:
            return NO_FILE if path.startswith(("..", "/")) else int(self._store.head(path)["size"])
        except FileNotFoundError:
            return NO_FILE

    def read(self, places: list[dict[str, Any]]) -> list[bytes]:
        paths = [self._beside(place.get("neighbour", "")) for place in places]
        return [bytes(self._store.get_range(path, start=p["at"], length=p["size"])) for path, p in zip(paths, places)]
