"""The server's handle on one worker. Threads tend both pipes, so no call here waits on it."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO

from pickwave_service.server.frames import Frame, Kind, read_frame, write_frame

# -P keeps the working directory off the module path, where it could shadow a library.
COMMAND = (sys.executable, "-P", "-m", "pickwave_service.server.worker")
# A solve manages its own threads; the libraries' pools would only compete with them.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerProcess:
    def __init__(self, *, show_stderr: bool) -> None:
        self._process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if show_stderr else subprocess.DEVNULL,
            env=os.environ | ONE_THREAD,
            # A terminal's Ctrl-C must reach only the server, which still wants the best plan.
            start_new_session=True,
        )
        self.pid = self._process.pid
        self.is_compiling = False
        self.ready_at: float | None = None
        self._inbox: SimpleQueue[Frame] = SimpleQueue()
        self._outbox: SimpleQueue[Frame | None] = SimpleQueue()
        for tend, pipe in ((self._read, self._process.stdout), (self._write, self._process.stdin)):
            threading.Thread(target=tend, args=[pipe], name="worker-pipe", daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, frame: Frame) -> None:
        self._outbox.put(frame)

    def receive(self, timeout_s: float) -> Frame | None:
        """The worker's death, whatever its cause, arrives as a last FAILED frame."""
        try:
            return self._inbox.get(timeout=max(timeout_s, 0))
        except Empty:
            return None

    def kill(self) -> None:
        self._process.kill()

    def wait(self) -> None:
        self._process.wait()

    def _read(self, pipe: IO[bytes]) -> None:
        # ValueError: something other than the worker's own code wrote to the pipe.
        with pipe, suppress(OSError, ValueError):
            while frame := read_frame(pipe):
                if frame.kind is Kind.COMPILING:
                    self.is_compiling = True
                elif frame.kind is Kind.READY:
                    self.is_compiling, self.ready_at = False, time.monotonic()
                self._inbox.put(frame)
        self.kill()
        self._outbox.put(None)
        self._inbox.put(Frame(Kind.FAILED, _describe_exit(self._process.wait()).encode()))

    def _write(self, pipe: IO[bytes]) -> None:
        # A broken pipe means that the worker is dead, which the reader reports.
        with suppress(OSError), pipe:
            while frame := self._outbox.get():
                write_frame(pipe, frame)


def _describe_exit(status: int) -> str:
    if status >= 0:
        return f"its process exited with status {status}"
    return f"its process was ended by signal {-status} ({signal.strsignal(-status)})"
