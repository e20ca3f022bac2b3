"""The pipes to a helper process. docs/spec/helper.md describes the messages."""

from __future__ import annotations

import contextlib
import fcntl
import os
import select
import struct
import subprocess
from typing import IO, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ._errors import MeshzError
from ._plugin import program_environment
from ._program import PROGRAM

GREETING = b"meshz-helper-4\n\0"
HEAD = struct.Struct("<6Q")
PATIENCE_SECONDS = 15  # a working helper shows signs of life several times a second
KEPT_WORDS = 2000


class Message(NamedTuple):
    kind: str
    ticket: int
    parts: list[NDArray[np.uint8]]


class Channel:
    """One thread may send while another receives. After any exception it is of no more use."""

    def __init__(self) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                [str(PROGRAM), "plugin", "--serve=0"],
                bufsize=0,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                env=program_environment(),
                start_new_session=True,  # so that a Ctrl-C meant for a prompt does not reach it
            )
        except OSError as error:
            raise MeshzError(f"cannot start {PROGRAM}: {error.strerror}; install meshz again") from error
        pipes = self._process.stdin, self._process.stdout, self._process.stderr
        self._out, self._in, self._words = self._pipes = [prepared(cast("IO[bytes]", own)) for own in pipes]
        self._last_words = b""

    def greet(self) -> None:
        if self._read(len(GREETING)).tobytes() != GREETING:
            raise MeshzError(f"{PROGRAM} does not match this package; install the two together")
        self._read(8)  # its process id

    def send(self, kind: str, ticket: int, *parts: Any) -> None:
        views = [memoryview(part).cast("B") for part in parts] + [memoryview(b"")] * (4 - len(parts))
        head = memoryview(HEAD.pack(ord(kind), ticket, *map(len, views)))
        for rest in (head, *views):
            while len(rest):
                try:
                    rest = rest[os.write(self._out.fileno(), rest) :]
                except BlockingIOError:
                    self._await(self._out, select.POLLOUT)
                except BrokenPipeError:
                    raise self._death() from None

    def receive(self) -> Message:
        kind, ticket, *sizes = HEAD.unpack(self._read(HEAD.size).tobytes())
        return Message(chr(kind), ticket, [self._read(size) for size in sizes])

    def _read(self, size: int) -> NDArray[np.uint8]:
        data = np.empty(size, np.uint8)
        rest = data.data
        while len(rest):
            try:
                count = os.readv(self._in.fileno(), [rest])
            except BlockingIOError:
                self._await(self._in, select.POLLIN)
                continue
            if count == 0:
                raise self._death()
            rest = rest[count:]
        return data

    def _await(self, pipe: IO[bytes], event: int) -> None:
        """Waits a second at a time, so that a job suspended for hours does not use up the patience at once."""
        poll = select.poll()
        poll.register(pipe, event)
        for _ in range(PATIENCE_SECONDS):
            if poll.poll(1000):
                return
            self._listen()
        raise MeshzError(f"meshz's helper has not answered for {PATIENCE_SECONDS} seconds, and was stopped; try again")

    def _listen(self) -> None:
        """Keeps the start of what it writes to standard error, which is where a crash names its cause."""
        while more := self._words.read(1 << 16):
            self._last_words = (self._last_words + more)[:KEPT_WORDS]

    def _death(self) -> MeshzError:
        status = self._process.wait()
        self._listen()
        words = self._last_words.decode(errors="replace").strip()
        ending = f"was stopped by signal {-status}" if status < 0 else f"ended with status {status}"
        cause = f"it said: {words}" if words else "it may have run out of memory, so take less at a time"
        return MeshzError(f"meshz's helper process died: it {ending}, and {cause}")

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        """Leaves the pipes to be closed once no thread uses them."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Lets go of a helper that may be another process's."""
        for pipe in self._pipes:
            pipe.close()
        self._process.poll()


def prepared(pipe: IO[bytes]) -> IO[bytes]:
    os.set_blocking(pipe.fileno(), False)
    with contextlib.suppress(OSError):  # only Linux can, and only so far
        set_pipe_size = 1031
        fcntl.fcntl(pipe, set_pipe_size, 1 << 20)
    return pipe
