"""The helper process and its pipes, which each system waits on in its own way."""

from __future__ import annotations

import contextlib
import os
import select
import subprocess
import sys
import threading
import time
from typing import IO, Any, cast

from ._errors import MeshzError
from ._plugin import program_environment
from ._program import PROGRAM

PATIENCE_SECONDS = 15  # a working helper shows signs of life several times a second
KEPT_WORDS = 2000


def stalled() -> MeshzError:
    return MeshzError(f"meshz's helper has not answered for {PATIENCE_SECONDS} seconds, and was stopped; try again")


class Process:
    """It waits a second at a time, so that a job suspended for hours does not use up the patience at once."""

    def __init__(self, **options: Any) -> None:
        pipe, line = subprocess.PIPE, [str(PROGRAM), "plugin", "--serve=0"]
        try:
            self._process = subprocess.Popen(
                line, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, env=program_environment(), **options
            )
        except OSError as error:
            raise MeshzError(f"cannot start {PROGRAM}: {error.strerror}; install meshz again") from error
        pipes = self._process.stdin, self._process.stdout, self._process.stderr
        self._out, self._in, self._words = self._pipes = [cast("IO[bytes]", own) for own in pipes]
        self._last_words = b""

    def write_some(self, data: memoryview) -> int:
        raise NotImplementedError

    def read_some(self, room: memoryview) -> int:
        raise NotImplementedError

    def _listen(self) -> None:
        """Keeps the start of what it writes to standard error, which is where a crash names its cause."""
        while more := self._words.read(1 << 16):
            self._last_words = (self._last_words + more)[:KEPT_WORDS]

    def _death(self) -> MeshzError:
        status = self._process.wait()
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


class UnixProcess(Process):
    """It has no thread of its own, which would not survive a fork."""

    def __init__(self) -> None:
        import fcntl

        super().__init__(start_new_session=True)  # so that a Ctrl-C meant for a prompt does not reach it
        for pipe in self._pipes:
            os.set_blocking(pipe.fileno(), False)
            if sys.platform == "linux":
                with contextlib.suppress(OSError):  # a user may have only so much
                    set_pipe_size = 1031
                    fcntl.fcntl(pipe, set_pipe_size, 1 << 20)

    def write_some(self, data: memoryview) -> int:
        while True:
            try:
                return os.write(self._out.fileno(), data)
            except BlockingIOError:
                self._await(self._out, select.POLLOUT)
            except BrokenPipeError:
                raise self._death() from None

    def read_some(self, room: memoryview) -> int:
        while True:
            try:
                if count := os.readv(self._in.fileno(), [room]):
                    return count
                raise self._death()
            except BlockingIOError:
                self._await(self._in, select.POLLIN)

    def _await(self, pipe: IO[bytes], event: int) -> None:
        poll = select.poll()
        poll.register(pipe, event)
        for _ in range(PATIENCE_SECONDS):
            if poll.poll(1000):
                return
            self._listen()
        raise stalled()

    def _death(self) -> MeshzError:
        self._process.wait()
        self._listen()
        return super()._death()


class WindowsProcess(Process):
    """A pipe there cannot be waited on for a time, so a thread stops the process if a wait lasts too long."""

    def __init__(self) -> None:
        no_console = 0x8  # so that no window opens, and a Ctrl-C meant for a prompt does not reach it
        super().__init__(creationflags=no_console, cwd=PROGRAM.parent)  # no folder that it is in can be removed
        self._seconds = 0
        self._waits: dict[int, int] = {}
        """The second in which each thread began to wait."""
        self._has_stalled = False
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._watch, daemon=True).start()

    def write_some(self, data: memoryview) -> int:
        return self._watched(self._out.write, data[: 1 << 20])

    def read_some(self, room: memoryview) -> int:
        return self._watched(cast(Any, self._in).readinto, room[: 1 << 20])

    def _watched(self, move: Any, data: memoryview) -> int:
        self._waits[threading.get_ident()] = self._seconds
        try:
            count = int(move(data))
        except OSError:
            count = 0
        finally:
            del self._waits[threading.get_ident()]
        if count:
            return count
        self._listener.join()
        raise stalled() if self._has_stalled else self._death()

    def _watch(self) -> None:
        while self.is_alive():
            time.sleep(1)
            self._seconds += 1
            if self._seconds - min(self._waits.copy().values(), default=self._seconds) > PATIENCE_SECONDS:
                self._has_stalled = True
                self._process.kill()

    def close(self) -> None:
        """Leaves the pipes to be collected, since closing one would wait for the thread that reads it."""
        self._process.kill()


def start() -> Process:
    return WindowsProcess() if sys.platform == "win32" else UnixProcess()
