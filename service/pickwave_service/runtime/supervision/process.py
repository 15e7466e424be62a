"""The parent's handle on one solver process. Threads serve its pipes, so it blocks no caller."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, cast

import psutil

from pickwave_service.runtime.frames import Frame, Kind, read_frame, write_frame
from pickwave_service.runtime.telemetry.log_sink import standard_error_sink

# -P keeps the working directory off the module path, where it could shadow a library.
COMMAND = (sys.executable, "-P", "-m", "pickwave_service.runtime.solver_process")
# A solve manages its own threads; the libraries' pools would only compete with them.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A solver process reads callers' data with native code, and has no use for these.
SECRET_VARIABLES = ("PICKWAVE_TOKEN", "PICKWAVE_TOKENS", "PICKWAVE_DATABASE_URL", "PGPASSWORD")
MEMORY_CHECK_S = 0.2
MAX_LOG_LINE_BYTES = 2**16


class SolverProcess:
    def __init__(self, *, show_stderr: bool, max_memory_mb: int = 0) -> None:
        self.is_compiling = False
        self.ready_at: float | None = None
        self._max_memory_mb = max_memory_mb
        self._memory_check_at = 0.0
        self._cause_of_death: str | None = None
        self._inbox: SimpleQueue[Frame] = SimpleQueue()
        self._outbox: SimpleQueue[Frame | None] = SimpleQueue()
        started: Future[None] = Future()
        _in_thread(self._start_and_read, started, show_stderr)
        started.result()
        self.pid = self._process.pid

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def memory_mb(self) -> float:
        """What is resident, in the solver process and in any process that it has started.

        A limit on address space would count what threads and libraries reserve and never use.
        """
        resident = 0
        with suppress(psutil.Error):
            parent = psutil.Process(self.pid)
            for process in (parent, *parent.children(recursive=True)):
                resident += process.memory_info().rss
        return resident / 2**20

    def send(self, frame: Frame) -> None:
        self._outbox.put(frame)

    def receive(self, timeout_s: float) -> Frame | None:
        """The solver process's death, whatever its cause, arrives as a last FAILED frame."""
        self._enforce_memory_limit()
        try:
            return self._inbox.get(timeout=max(timeout_s, 0))
        except Empty:
            return None

    def kill(self) -> None:
        """Also kills any process that it has started, which shares its process group."""
        if os.name == "posix" and self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self.pid, signal.SIGKILL)
        self._process.kill()

    def wait(self) -> None:
        self._process.wait()

    def _enforce_memory_limit(self) -> None:
        # Compiling the kernels is no part of a solve.
        if self._max_memory_mb and self.ready_at and time.monotonic() >= self._memory_check_at:
            self._memory_check_at = time.monotonic() + MEMORY_CHECK_S
            if self.memory_mb() > self._max_memory_mb:
                self._cause_of_death = (
                    f"it passed the server's memory limit of {self._max_memory_mb:,} MiB "
                    "(--max-solve-memory-mb)"
                )
                self.kill()

    def _start_and_read(self, started: Future[None], show_stderr: bool) -> None:
        # The parent-death signal comes when the starting thread ends, so this one outlives it.
        inherited = {name: os.environ[name] for name in os.environ if name not in SECRET_VARIABLES}
        try:
            self._process = subprocess.Popen(
                COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE if show_stderr else subprocess.DEVNULL,
                env=inherited | ONE_THREAD,
                # A terminal's Ctrl-C must reach only the server, which still wants the best plan.
                start_new_session=True,
            )
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(None)
        _in_thread(self._write, self._process.stdin)
        if self._process.stderr is not None:
            _in_thread(_forward_log, self._process.stderr)
        self._read(cast(IO[bytes], self._process.stdout))

    def _read(self, pipe: IO[bytes]) -> None:
        # ValueError: something other than the solver process's own code wrote to the pipe.
        with pipe, suppress(OSError, ValueError):
            while frame := read_frame(pipe):
                if frame.kind is Kind.COMPILING:
                    self.is_compiling = True
                elif frame.kind is Kind.READY:
                    self.is_compiling, self.ready_at = False, time.monotonic()
                self._inbox.put(frame)
        self.kill()
        self._outbox.put(None)
        ending = _describe_exit(self._process.wait())
        self._inbox.put(Frame(Kind.FAILED, (self._cause_of_death or ending).encode()))

    def _write(self, pipe: IO[bytes]) -> None:
        # A broken pipe means that the solver process is dead, which the reader reports.
        with suppress(OSError), pipe:
            while frame := self._outbox.get():
                write_frame(pipe, frame)


def _forward_log(pipe: IO[bytes]) -> None:
    """If it shared its parent's standard error, a solver would block when nobody read that."""
    with pipe, suppress(OSError):
        while line := pipe.readline(MAX_LOG_LINE_BYTES):
            standard_error_sink().write(line.rstrip(b"\r\n"))


def _in_thread(target: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=target, args=arguments, name="solver-pipe", daemon=True).start()


def _describe_exit(status: int) -> str:
    if status >= 0:
        return f"its process exited with status {status}"
    return f"its process was ended by signal {-status} ({signal.strsignal(-status)})"
