"""Zarr's codec "meshz". An entry point names it, so a reader need not import meshz."""

from __future__ import annotations

import asyncio
import contextlib
import dataclasses
import os
import threading
import urllib.parse
import urllib.request
from typing import Any, Iterator

from zarr.abc.codec import BytesBytesCodec

from ._errors import CorruptError, MeshMissingError, MeshzError
from ._helper import Reply, helper, mesh_path
from ._sources import Source
from ._urls import URL

MOST_SOURCES = 16


@dataclasses.dataclass(frozen=True)
class Codec(BytesBytesCodec):
    """It decodes meshz's chunks. What Zarr writes through it is stored without further loss.

    Arrays can be joined if their codecs are equal, so the file that has the mesh takes no part in that:
    the parameters have the mesh's hash, and any file with that mesh will do.
    """

    is_fixed_size = False

    parameters: tuple[int, ...]
    mesh_in: str = dataclasses.field(default="", compare=False)
    only_in: str = ""
    """The file of an array that must not be joined to others. With no parameters, saying so is all that it does."""

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Codec:
        settings = data["configuration"]
        return cls(tuple(settings["parameters"]), settings.get("mesh_in", ""), settings.get("only_in", ""))

    def to_dict(self) -> dict[str, Any]:
        settings = {name: value for name, value in dataclasses.asdict(self).items() if value}
        return {"name": "meshz", "configuration": {**settings, "parameters": list(self.parameters)}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        raise NotImplementedError

    async def _encode_single(self, chunk: Any, spec: Any) -> Any:
        if not self.parameters:
            return chunk
        reply = await asyncio.to_thread(lambda: helper().ask({"chunk": {"stores": True}}, chunk.as_numpy_array()))
        return spec.prototype.buffer.from_array_like(reply.values)

    async def _decode_single(self, chunk: Any, spec: Any) -> Any:
        if not self.parameters:
            return chunk
        reply = await asyncio.to_thread(self._decode, chunk.as_numpy_array())
        return spec.prototype.buffer.from_array_like(reply.values)

    def _decode(self, stored: Any) -> Reply:
        task = {"parameters": self.parameters}
        try:
            return helper().ask({"chunk": task}, stored)
        except MeshMissingError:
            failures = []
        for place in self._places():
            try:
                reply = ask_file(place, task, stored)
            except MeshzError as error:
                failures.append(error)
            else:
                _helpful[self] = place
                return reply
        damage = next((error for error in failures if isinstance(error, CorruptError)), None)
        if damage:
            raise CorruptError(f"a chunk, or the file that has its mesh, is damaged ({damage})") from damage
        advice = "put a compressed file that has it, or its folder, on MESHZ_MESH_PATH"
        raise MeshMissingError(f"the mesh of a chunk cannot be found ({next(iter(failures), 'no file')}); {advice}")

    def _places(self) -> Iterator[str]:
        yield from filter(None, dict.fromkeys([_helpful.get(self), self.mesh_in]))
        for entry in filter(None, mesh_path().split(os.pathsep)):
            names = sorted(os.listdir(entry)) if os.path.isdir(entry) else []
            yield from filter(os.path.isfile, [entry, *(os.path.join(entry, name) for name in names)])


_helpful: dict[Codec, str] = {}
"""The file that last had what each codec needs."""

_sources: dict[str, Source] = {}
_lock = threading.Lock()


def remember(place: str, source: Source) -> Source:
    """Keeps a way to read a file, which may have credentials that its URL lacks."""
    with _lock:
        _sources[place] = source
        if len(_sources) > MOST_SOURCES:
            del _sources[next(iter(_sources))]
    return source


def local_path(place: str) -> str | None:
    url = urllib.parse.urlsplit(place)
    if url.scheme == "file":
        return urllib.request.url2pathname(url.path)
    return place if os.path.isabs(place) else None


def ask_file(place: str, task: dict[str, Any], stored: Any) -> Reply:
    """Any file of that name will do, since what it gives is checked by its hash."""
    source, path = _sources.get(place), local_path(place)
    if source is not None:
        with contextlib.suppress(MeshzError):  # it may have been replaced since
            return source.ask({"chunk": {**task, "source": source.described()}}, stored)
    source = remember(place, Source(path, None) if path else URL(place, {}, None))
    return source.ask({"chunk": {**task, "source": source.described()}}, stored)
