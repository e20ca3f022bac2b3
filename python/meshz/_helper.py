"""Talks to the one helper process that decodes for this one. internal/command/pythonserver describes the protocol."""

from __future__ import annotations

import atexit
import contextlib
import ctypes
import json
import mmap
import os
import socket
import struct
import subprocess
import tempfile
import threading
from typing import IO, Any, Callable, Iterator, Sequence

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import KINDS, MeshzError
from ._plugin import program_environment
from ._program import PROGRAM

LENGTH = struct.Struct("<q")
KEPT_BYTES = 512 << 20  # of the shared memory, between requests

# Takes a place, a size, and whether the bytes around will be wanted too.
Fetch = Callable[[int, int, bool], bytes]


class Helper:
    def __init__(self) -> None:
        self.known: set[str] = set()
        """The keys of the meshes that it has."""
        self._file = shared_file()
        self._memory: mmap.mmap | None = None
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(None)
        with theirs:
            self._process = subprocess.Popen(
                [str(PROGRAM), "plugin", f"--python={self._file.fileno()}"],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[self._file.fileno()],
                env=program_environment(),
                start_new_session=True,  # so that a Ctrl-C meant for a prompt does not reach it
            )

    def array(self, shape: Sequence[int], dtype: DTypeLike) -> NDArray[Any]:
        """The start of the shared memory. It is only good until the helper is let go."""
        size = max(int(np.prod(shape, dtype="i8")) * np.dtype(dtype).itemsize, 1)
        if self._memory is None or len(self._memory) < size:
            self._file.truncate(max(size, os.fstat(self._file.fileno()).st_size))
            self._memory = mmap.mmap(self._file.fileno(), size)
        return np.ndarray(shape, dtype, self._memory)

    def ask(self, task: dict[str, Any], fetch: Fetch | None = None, usual: type[MeshzError] = MeshzError) -> Any:
        """Returns the reply. A failure of no other kind is of the `usual` one."""
        forget = [unused.pop() for _ in range(len(unused))]
        self.known.difference_update(forget)
        self._send(json.dumps({**task, "forget": forget, "mesh_path": mesh_path()}).encode())
        failure = None
        while "fetch" in (reply := self._receive()) and fetch:
            try:
                data = None if failure else fetch(reply["fetch"], reply["size"], reply["ahead"])
            except Exception as error:
                data, failure = None, error
            self._send(data)
        if failure:
            raise Refusal(failure)
        if "error" in reply:
            raise Refusal(KINDS.get(reply.get("error_kind", ""), usual)(reply["error"]))
        return reply

    def _send(self, data: bytes | None) -> None:
        with contextlib.suppress(BrokenPipeError, ConnectionResetError):  # receiving reports it
            self._socket.sendall(LENGTH.pack(-1) if data is None else LENGTH.pack(len(data)) + data)

    def _receive(self) -> Any:
        (length,) = LENGTH.unpack(self._read(LENGTH.size))
        return json.loads(self._read(length))

    def _read(self, size: int) -> bytes:
        data = b""
        with contextlib.suppress(ConnectionResetError):
            while len(data) < size and (more := self._socket.recv(size - len(data))):
                data += more
        if len(data) < size:
            raise MeshzError("meshz's helper process died; it may have run out of memory, so take less at a time")
        return data

    def trim(self) -> None:
        if self._memory is not None and len(self._memory) > KEPT_BYTES:
            with contextlib.suppress(AttributeError, OSError):  # only Linux can
                self._memory.madvise(mmap.MADV_REMOVE)

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def leave(self) -> None:
        """Lets go of a helper that may be another process's."""
        self._socket.close()
        self._file.close()
        self._process.poll()

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self.leave()


class Refusal(Exception):
    """Carries a failure after which the conversation can go on."""


def shared_file() -> IO[bytes]:
    """Many builds of Python lack os.memfd_create, though the system has it."""
    with contextlib.suppress(AttributeError, OSError, ValueError):
        close_on_exec = 1
        return open(ctypes.CDLL(None).memfd_create(b"meshz", close_on_exec), "r+b", buffering=0)
    return tempfile.TemporaryFile(buffering=0)


def mesh_path() -> str:
    entries = filter(None, os.environ.get("MESHZ_MESH_PATH", "").split(os.pathsep))
    return os.pathsep.join(map(absolute, entries))


def absolute(path: str) -> str:
    """Unlike os.path.abspath, this leaves each ".." for the system to follow."""
    return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)


unused: list[str] = []
"""The keys that the helper may forget. A finalizer can add one at any time, since that takes no lock."""

_lock = threading.Lock()
_running: Helper | None = None


@contextlib.contextmanager
def helper() -> Iterator[Helper]:
    """Gives it to one thread at a time. It uses every core itself."""
    global _running
    with _lock:
        if _running is None or not _running.is_alive():
            _stop()
            _running = Helper()
        try:
            yield _running
        except Refusal as refusal:
            failure: BaseException = refusal.args[0]
            raise failure from failure.__cause__
        except BaseException:
            _stop()  # the conversation was cut short
            raise
        _running.trim()


def forget_now(key: str) -> None:
    """Has the helper close a file, if there is a helper."""
    if _running is not None:
        unused.append(key)
        with helper() as running:
            running.ask({})


def _stop() -> None:
    global _running
    if _running is not None:
        _running.stop()
        _running = None


def _after_fork() -> None:
    global _lock, _running
    _lock = threading.Lock()
    if _running is not None:
        _running.leave()
        _running = None


atexit.register(_stop)
os.register_at_fork(after_in_child=_after_fork)
