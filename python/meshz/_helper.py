"""The one helper process that decodes for this one. Many threads can wait for it at once."""

from __future__ import annotations

import atexit
import base64
import collections
import contextlib
import itertools
import json
import os
import threading
import warnings
import weakref
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._channel import Channel, Message
from ._errors import KINDS, MeshzError, MeshzWarning

TASK, RESULT, FAILURE, QUESTION, WARNING = "prfqw"
NO_REPLY = 0

# Takes the places that the helper wants, and returns the size of each, and their bytes.
Fetch = Callable[["list[dict[str, Any]]"], "tuple[list[int], bytes]"]


class Reply(NamedTuple):
    result: Any
    values: NDArray[np.uint8]


class Helper:
    """It has no thread of its own, which would not survive a fork: whichever caller is free receives for all."""

    def __init__(self) -> None:
        self.known: set[str] = set()
        """The keys of the meshes that it has."""
        self.channel = Channel()
        weakref.finalize(self, self.channel.process.close).atexit = False  # other finalizers may still send
        self._tickets = itertools.count(1)
        self._sending = threading.Lock()
        self._changed = threading.Condition()
        self._inboxes: dict[int, collections.deque[Message]] = {}
        self._is_receiving = False
        self._failure: str | None = None
        with self._guarded():
            self.channel.greet()

    def ask(
        self, task: dict[str, Any], values: Any = b"", fetch: Fetch | None = None, usual: type[MeshzError] = MeshzError
    ) -> Reply:
        """A failure of no other kind is of the `usual` one."""
        ticket = next(self._tickets)
        self._inboxes[ticket] = collections.deque()
        try:
            with self._guarded():
                self._send(TASK, ticket, self._request(task), values)
                reply, notes, own_failure = self._converse(ticket, fetch)
        finally:
            del self._inboxes[ticket]
            self.release_unused()
        for note in notes:
            warnings.warn(note, MeshzWarning, stacklevel=2)
        if reply.kind == FAILURE:
            raise own_failure.pop() if own_failure else KINDS.get(text(reply, 1), usual)(text(reply, 0))
        return Reply(json.loads(text(reply, 0)), reply.parts[1])

    def _converse(self, ticket: int, fetch: Fetch | None) -> tuple[Message, list[str], list[MeshzError]]:
        """Returns the reply, the warnings, and any failure to fetch."""
        notes: list[str] = []
        failures: list[MeshzError] = []
        while (message := self._next(ticket)).kind not in (RESULT, FAILURE):
            if message.kind == WARNING:
                notes.append(text(message, 0))
            elif message.kind == QUESTION and fetch:
                try:
                    sizes, data = fetch(json.loads(text(message, 0)))
                except MeshzError as error:
                    failures = [error]
                    self._send(FAILURE, ticket, str(error).encode(errors="replace"))
                else:
                    self._send(RESULT, ticket, json.dumps(sizes).encode(), data)
        return message, notes, failures

    def _request(self, task: dict[str, Any]) -> bytes:
        forget = []
        with contextlib.suppress(IndexError):
            while True:
                forget.append(unused.pop())
        self.known.difference_update(forget)
        return json.dumps({**task, "forget": forget, "mesh_path": as_json(mesh_path())}).encode()

    def _send(self, kind: str, ticket: int, *parts: Any) -> None:
        with self._sending:
            self.channel.send(kind, ticket, *parts)

    def _next(self, ticket: int) -> Message:
        inbox = self._inboxes[ticket]
        while True:
            with self._changed:
                self._changed.wait_for(lambda: inbox or self._failure or not self._is_receiving)
                if inbox:
                    return inbox.popleft()
                if self._failure:
                    raise MeshzError(self._failure)
                self._is_receiving = True
            message = self.channel.receive()
            with self._changed:
                self._inboxes.get(message.ticket, collections.deque()).append(message)
                self._is_receiving = False
                self._changed.notify_all()

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """Stops the helper if a conversation is cut short, and tells the other threads why."""
        try:
            yield
        except BaseException as error:
            cause = str(error) if isinstance(error, MeshzError) else "another thread was interrupted; try again"
            with self._changed:
                self._failure = self._failure or cause
                self._changed.notify_all()
            self.channel.process.stop()
            raise

    def release_unused(self) -> None:
        """Never waits for a lock, since a finalizer may call it while its own thread has that."""
        if unused and self.is_alive() and self._sending.acquire(blocking=False):
            try:
                with contextlib.suppress(MeshzError), self._guarded():  # the next request starts another helper
                    self.channel.send(TASK, NO_REPLY, self._request({}))
            finally:
                self._sending.release()

    def is_alive(self) -> bool:
        return self._failure is None and self.channel.process.is_alive()


def text(message: Message, part: int) -> str:
    return message.parts[part].tobytes().decode(errors="replace")


def as_json(path: str) -> str:
    """Paths travel as bytes, since they need not be UTF-8."""
    return base64.b64encode(os.fsencode(path)).decode()


def mesh_path() -> str:
    entries = filter(None, os.environ.get("MESHZ_MESH_PATH", "").split(os.pathsep))
    return os.pathsep.join(map(absolute, entries))


def absolute(path: str) -> str:
    """Unlike os.path.abspath, this leaves each ".." for the system to follow."""
    return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)


unused: list[str] = []
"""The keys that the helper may forget."""

_lock = threading.Lock()
_running: Helper | None = None


def helper() -> Helper:
    """Starts one if there is none, or if it has died."""
    global _running
    with _lock:
        if _running is None or not _running.is_alive():
            _running = Helper()
        return _running


def forget(key: str) -> None:
    """Lets the helper close a file or drop a mesh. A finalizer can call it at any time."""
    if _running is not None:
        unused.append(key)
        _running.release_unused()


def forget_now(key: str) -> None:
    """Returns only once the helper has closed the file."""
    if _running is not None and _running.is_alive():
        unused.append(key)
        _running.ask({})


def _stop() -> None:
    if _running is not None:
        _running.channel.process.stop()


def _after_fork() -> None:
    global _lock, _running
    parents, _lock, _running = _running, threading.Lock(), None
    if parents is not None:
        parents.channel.process.close()


atexit.register(_stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
