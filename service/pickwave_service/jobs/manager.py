"""Starts and stops the jobs of a server or a worker."""

import threading
import uuid
from contextlib import ExitStack

from pickwave._config.settings import ServerSettings, WorkerSettings
from pickwave_service.jobs.execution.runner import Runner
from pickwave_service.jobs.maintenance import Maintenance
from pickwave_service.jobs.store.catalog import Catalog
from pickwave_service.jobs.store.claims import Claims
from pickwave_service.jobs.store.database import Database
from pickwave_service.jobs.store.liveness import Heartbeats, Liveness, LockFiles
from pickwave_service.jobs.store.queue import Queue
from pickwave_service.jobs.telemetry import JobTelemetry
from pickwave_service.jobs.watchers import Watchers
from pickwave_service.runtime.resources import Runtime

# Watchers may take only this share of the open calls, so that other calls still get in.
WATCHERS_SHARE_OF_CALLS = 0.75
_REQUEUE_TIMEOUT_S = 8.0
_QUEUE_STOP_TIMEOUT_S = 3.0
_A_YEAR_S = 365 * 86400


class Jobs:
    """Owns the store, the runner and the maintenance. Handlers use its public parts."""

    def __init__(self, database: Database, settings: WorkerSettings, runtime: Runtime) -> None:
        # A new name at each start, so the last run's jobs are recovered like any dead worker's.
        worker = uuid.uuid4().hex
        liveness: Liveness = (
            LockFiles(database.folder, worker)
            if database.folder
            else Heartbeats(database, worker, settings.worker_timeout)
        )
        self._database = database
        self._settings = settings
        self._worker = worker
        self.telemetry = JobTelemetry(runtime.logger, runtime.metrics.registry)
        self._queue = Queue(database, worker, runtime.logger)
        self.catalog = Catalog(database, self._queue, settings.job_retention)
        claims = Claims(database, self._queue, worker, settings.job_retention)
        max_calls = settings.max_calls if isinstance(settings, ServerSettings) else 0
        self.watchers = Watchers(self.catalog, round(max_calls * WATCHERS_SHARE_OF_CALLS))
        self.telemetry.watchers.set_function(self.watchers.count_watchers)
        self._runner = Runner(claims, runtime.pool, self.telemetry, self.watchers.wake)
        self._maintenance = Maintenance(
            database, self._queue, self.catalog, claims, liveness, self.telemetry
        )
        self._lock = threading.Lock()
        self._queue_stopping: threading.Thread | None = None
        self._is_closed = False

    def start(self) -> None:
        self._queue.start(self._runner.run, self._settings.max_running_jobs)
        self._maintenance.start()
        self.telemetry.logger.info("job store open", store=self._database.name, worker=self._worker)

    def is_healthy(self) -> bool:
        """Whether the store can accept a job."""
        return self._maintenance.is_healthy

    def drain(self, timed_out: threading.Event) -> None:
        """Takes no more jobs, and lets running ones finish. After `timed_out`, it requeues them."""
        self._stop_taking()
        while not (timed_out.is_set() or self._runner.wait_until_idle(0.1)):
            pass
        self._requeue()

    def close(self) -> None:
        with self._lock:
            if self._is_closed:
                return
            self._is_closed = True
        stopping = self._stop_taking()
        self._requeue()
        stopping.join(_QUEUE_STOP_TIMEOUT_S)
        self._maintenance.stop()
        self._database.close()
        stopping.join(_QUEUE_STOP_TIMEOUT_S)

    def _stop_taking(self) -> threading.Thread:
        with self._lock:
            if self._queue_stopping is None:
                self._maintenance.drain()
                self._runner.stop_taking()
                wait_s = 0 if self._runner.wait_until_idle(0) else _A_YEAR_S
                self._queue_stopping = threading.Thread(
                    target=self._queue.stop, args=[wait_s], name="job-queue-stop", daemon=True
                )
                self._queue_stopping.start()
            return self._queue_stopping

    def _requeue(self) -> None:
        if not self.watchers.is_closed:
            self._runner.requeue_running()
            self._runner.wait_until_idle(_REQUEUE_TIMEOUT_S)
            self.watchers.close()


def start_jobs(settings: WorkerSettings, runtime: Runtime) -> Jobs:
    """Raises OSError, with a message fit to print, if the store cannot be opened."""
    with ExitStack() as undo:
        database = Database(settings.data_dir, settings.database_url)
        undo.callback(database.close)
        jobs = Jobs(database, settings, runtime)
        undo.callback(jobs.close)
        jobs.start()
        undo.pop_all()
    return jobs
