"""Keeps solver processes warm between solves."""

import threading

from pickwave_service.runtime.supervision.process import SolverProcess
from pickwave_service.runtime.telemetry.logs import Logger

# Each holds a few hundred megabytes, so after a burst of solves only this many are kept.
MAX_IDLE_PROCESSES = 4


class PoolClosedError(Exception):
    pass


class SolverPool:
    """Starts a process only when a solve needs one or none is left.

    A spare one would take a core from a running solve while it loads.
    """

    def __init__(self, logger: Logger, *, show_stderr: bool, max_memory_mb: int = 0) -> None:
        self._logger = logger
        self._show_stderr = show_stderr
        self._max_memory_mb = max_memory_mb
        self._lock = threading.Lock()
        self._is_closed = False
        self._busy: set[SolverProcess] = set()
        self._idle = [self._spawn()]

    def processes(self, *, busy: bool) -> list[SolverProcess]:
        with self._lock:
            return [process for process in (self._busy if busy else self._idle) if process.is_alive]

    def has_ready_process(self) -> bool:
        with self._lock:
            return any(process.ready_at is not None and process.is_alive for process in self._idle)

    def take(self) -> SolverProcess:
        """A ready solver process if there is one, or else one that is still starting."""
        with self._lock:
            if self._is_closed:
                raise PoolClosedError
            self._idle = [process for process in self._idle if process.is_alive] or [self._spawn()]
            process = min(self._idle, key=lambda each: each.ready_at is None)
            self._idle.remove(process)
            self._busy.add(process)
            return process

    def release(self, process: SolverProcess) -> None:
        """For a solver process that has no task, or that has ended its task normally."""
        # Memory that the allocator keeps from a large solve would count against the next one.
        if process.ready_at and 0 < self._max_memory_mb / 2 < process.memory_mb():
            self.discard(process)
            return
        with self._lock:
            self._busy.discard(process)
            if self._is_closed or len(self._idle) >= MAX_IDLE_PROCESSES:
                process.kill()
            else:
                self._idle.append(process)

    def discard(self, process: SolverProcess) -> None:
        """Kills a process that is unfit for reuse, and replaces it if it was the last."""
        process.kill()
        with self._lock:
            self._busy.discard(process)
            if not (self._is_closed or self._idle or self._busy):
                try:
                    self._idle.append(self._spawn())
                except OSError:
                    # The solve that is ending still has a plan to give. The next one tries again.
                    self._logger.exception("worker not replaced")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            processes = [*self._idle, *self._busy]
            self._idle = []
        for process in processes:
            process.kill()
        for process in processes:
            process.wait()

    def _spawn(self) -> SolverProcess:
        process = SolverProcess(show_stderr=self._show_stderr, max_memory_mb=self._max_memory_mb)
        self._logger.info("worker started", worker_pid=process.pid)
        return process
