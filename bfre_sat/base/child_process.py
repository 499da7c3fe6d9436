"""A Python process of our own, for native code that may hang, crash or print.

Messages are pickles. They pass between our own two processes only, never through a file.
"""

import contextlib
import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from typing import IO, Any, cast

# What `Child.receive` raises once the child has died.
DEATHS = (EOFError, OSError, pickle.UnpicklingError)
# Windows has no sessions. A hidden console of its own serves the same end.
_OWN_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Child:
    """The parent's side. `source` is Python that makes a `Parent`."""

    def __init__(self, source: str, settings: Mapping[str, str] | None = None) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._log = _scratch_file()
        # In a session of its own, the terminal's Ctrl-C reaches only us, and we end the child.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", source],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**os.environ, **(settings or {}), "PYTHONPATH": path},
            start_new_session=True,
            creationflags=_OWN_CONSOLE,
            bufsize=0,  # A buffer's lock would keep `hang_up` waiting for `ask`.
        )
        assert self._process.stdin is not None and self._process.stdout is not None
        self._requests = self._process.stdin
        self._replies = io.BufferedReader(cast(io.RawIOBase, self._process.stdout))

    def ask(self, request: object) -> Any:
        unsent = memoryview(pickle.dumps(request))
        # If the pipe is closed, the reply that never comes says so.
        with contextlib.suppress(OSError, ValueError):
            while unsent:
                unsent = unsent[self._requests.write(unsent) :]
        return self.receive()

    def receive(self) -> Any:
        return pickle.load(self._replies)

    def hang_up(self) -> None:
        """The child sees the same if this process dies."""
        self._requests.close()

    def cause_of_death(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self._log.seek(0)
        last_words = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        status = self._process.returncode
        names = {-number: number.name for number in signal.Signals}
        ending = (
            f"was ended by {names[status]}" if status in names else f"ended with status {status}"
        )
        return ": ".join([f"its process {ending}", *last_words])

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for stream in (self._requests, self._replies, self._log):
            stream.close()


def _scratch_file() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:  # The disk is full, or read-only.
        return open(os.devnull, "w+b")


class Parent:
    """The child's side."""

    def __init__(self) -> None:
        signal.signal(signal.SIGINT, lambda number, frame: None)
        self._requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        # On Windows, loading OpenBLAS hangs while a thread waits on standard input.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)  # Solvers print.

    def listen(self, last_act: Callable[[], None] = lambda: None) -> queue.SimpleQueue[Any]:
        """The requests. When the parent hangs up, `last_act` runs and this process ends."""
        # A batch scheduler signals every process of a job, and the parent still wants our answer.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

        def read() -> None:
            try:
                while True:
                    requests.put(pickle.load(self._requests))
            finally:
                last_act()
                os._exit(0)

        threading.Thread(target=read, daemon=True).start()
        return requests

    def reply(self, message: object) -> None:
        pickle.dump(message, self._replies)
        self._replies.flush()
