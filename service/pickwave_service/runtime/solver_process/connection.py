"""The solver process's side of the pipes to the server."""

import os
import threading
from collections.abc import Callable
from queue import SimpleQueue

from pickwave_service.runtime.frames import Frame, Kind, Task, read_frame, write_frame


class Interruption:
    """Passes a stop to one task's solve, even if it comes before that solve exists."""

    def __init__(self) -> None:
        self.is_abandoned = False
        self._lock = threading.Lock()
        self._is_requested = False
        self._stop: Callable[[], None] | None = None

    def request(self, *, abandon: bool) -> None:
        with self._lock:
            self._is_requested = True
            self.is_abandoned |= abandon
            if self._stop is not None:
                self._stop()

    def forward_to(self, stop: Callable[[], None] | None) -> None:
        with self._lock:
            self._stop = stop
            if stop is not None and self._is_requested:
                stop()


class Connection:
    """Takes over standard input and output. The process ends as soon as the server is gone."""

    def __init__(self) -> None:
        self._from_server = os.fdopen(os.dup(0), "rb")
        self._to_server = os.fdopen(os.dup(1), "wb")
        # CBC prints even when told not to, which would corrupt the frames.
        with open(os.devnull, "r+b") as nowhere:
            os.dup2(nowhere.fileno(), 0)
            os.dup2(nowhere.fileno(), 1)
        self._sending = threading.Lock()
        self._tasks: SimpleQueue[tuple[Kind, Task, Interruption]] = SimpleQueue()
        threading.Thread(target=self._listen, name="connection", daemon=True).start()

    def next_task(self) -> tuple[Kind, Task, Interruption]:
        return self._tasks.get()

    def send(self, frame: Frame) -> None:
        with self._sending:
            try:
                write_frame(self._to_server, frame)
            except OSError:
                os._exit(0)

    def fail(self, traceback: str) -> None:
        """Reports a bug and ends the process, whose other threads can no longer be trusted."""
        self.send(Frame(Kind.FAILED, traceback.encode(errors="replace")))
        os._exit(1)

    def _listen(self) -> None:
        interruption = Interruption()
        try:
            while frame := read_frame(self._from_server):
                if frame.kind not in (Kind.STOP, Kind.ABANDON):
                    interruption = Interruption()
                    self._tasks.put((frame.kind, Task.from_frame(frame), interruption))
                else:
                    interruption.request(abandon=frame.kind is Kind.ABANDON)
        finally:
            os._exit(0)
