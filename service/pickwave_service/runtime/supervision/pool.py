"""Keeps workers warm between solves."""

import threading

from pickwave_service.runtime.supervision.process import WorkerProcess
from pickwave_service.runtime.telemetry.logs import Logger

# Each holds a few hundred megabytes, so a burst of solves should not leave all of its own behind.
MOST_IDLE_WORKERS = 4


class PoolClosedError(Exception):
    pass


class WorkerPool:
    """Starts a worker only when a solve needs one or none is left: a spare would cost a running
    solve a core while it loads."""

    def __init__(self, logger: Logger, *, show_stderr: bool, most_memory_mb: int = 0) -> None:
        self._logger = logger
        self._show_stderr = show_stderr
        self._most_memory_mb = most_memory_mb
        self._lock = threading.Lock()
        self._is_closed = False
        self._busy: set[WorkerProcess] = set()
        self._idle = [self._spawn()]

    def workers(self, *, busy: bool) -> list[WorkerProcess]:
        with self._lock:
            return [worker for worker in (self._busy if busy else self._idle) if worker.is_alive]

    def has_ready_worker(self) -> bool:
        with self._lock:
            return any(worker.ready_at is not None and worker.is_alive for worker in self._idle)

    def take(self) -> WorkerProcess:
        """A ready worker if there is one, or else one that is still starting."""
        with self._lock:
            if self._is_closed:
                raise PoolClosedError
            self._idle = [worker for worker in self._idle if worker.is_alive] or [self._spawn()]
            worker = min(self._idle, key=lambda each: each.ready_at is None)
            self._idle.remove(worker)
            self._busy.add(worker)
            return worker

    def give_back(self, worker: WorkerProcess) -> None:
        """For a worker that has no job, or that has ended its job in good order."""
        # What a large solve leaves with the allocator would count against the next one's limit.
        if worker.ready_at and 0 < self._most_memory_mb / 2 < worker.memory_mb():
            self.discard(worker)
            return
        with self._lock:
            self._busy.discard(worker)
            if self._is_closed or len(self._idle) >= MOST_IDLE_WORKERS:
                worker.kill()
            else:
                self._idle.append(worker)

    def discard(self, worker: WorkerProcess) -> None:
        worker.kill()
        with self._lock:
            self._busy.discard(worker)
            if not (self._is_closed or self._idle or self._busy):
                try:
                    self._idle.append(self._spawn())
                except OSError:
                    # The solve that is ending still has a plan to give. The next one tries again.
                    self._logger.exception("worker not replaced")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            workers = [*self._idle, *self._busy]
            self._idle = []
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.wait()

    def _spawn(self) -> WorkerProcess:
        worker = WorkerProcess(show_stderr=self._show_stderr, most_memory_mb=self._most_memory_mb)
        self._logger.info("worker started", worker_pid=worker.pid)
        return worker
