"""The messages to and from a helper process, which docs/spec/helper.md describes."""

from __future__ import annotations

import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _process
from ._errors import MeshzError
from ._program import PROGRAM

GREETING = b"meshz-helper-4\n\0"
HEAD = struct.Struct("<6Q")


class Message(NamedTuple):
    kind: str
    ticket: int
    parts: list[NDArray[np.uint8]]


class Channel:
    """One thread may send while another receives. After any exception it is of no more use."""

    def __init__(self) -> None:
        self.process = _process.start()

    def greet(self) -> None:
        if self._read(len(GREETING)).tobytes() != GREETING:
            raise MeshzError(f"{PROGRAM} does not match this package; install the two together")
        self._read(8)  # its process id

    def send(self, kind: str, ticket: int, *parts: Any) -> None:
        views = [memoryview(part).cast("B") for part in parts] + [memoryview(b"")] * (4 - len(parts))
        head = memoryview(HEAD.pack(ord(kind), ticket, *map(len, views)))
        for rest in (head, *views):
            while len(rest):
                rest = rest[self.process.write_some(rest) :]

    def receive(self) -> Message:
        kind, ticket, *sizes = HEAD.unpack(self._read(HEAD.size).tobytes())
        return Message(chr(kind), ticket, [self._read(size) for size in sizes])

    def _read(self, size: int) -> NDArray[np.uint8]:
        data = np.empty(size, np.uint8)
        rest = data.data
        while len(rest):
            rest = rest[self.process.read_some(rest) :]
        return data
