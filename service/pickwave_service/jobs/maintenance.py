"""What every process does for the whole store: health, heartbeats, take-overs and expiry."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from pickwave_service.jobs.store.catalog import Catalog
from pickwave_service.jobs.store.claims import Claims
from pickwave_service.jobs.store.database import Database, StoreError
from pickwave_service.jobs.store.liveness import HEARTBEAT_INTERVAL_S, Liveness
from pickwave_service.jobs.store.queue import Queue
from pickwave_service.jobs.telemetry import JobTelemetry

CLEANUP_INTERVAL_S = 5.0
WRITE_CHECK_INTERVAL_S = 2.0
# A store that keeps a write waiting for this long, as a locked or frozen one does, is unhealthy.
WRITE_CHECK_TIMEOUT_S = 10.0


class Maintenance:
    def __init__(
        self,
        database: Database,
        queue: Queue,
        catalog: Catalog,
        claims: Claims,
        liveness: Liveness,
        telemetry: JobTelemetry,
    ) -> None:
        self._has_failed = False
        self._written_at = time.monotonic()
        self._write_check_at = 0.0
        self._database = database
        self._queue = queue
        self._catalog = catalog
        self._claims = claims
        self._liveness = liveness
        self._telemetry = telemetry
        self._is_draining = False
        self._cleanup_at = 0.0
        self._stopped = threading.Event()
        # Heartbeats have a thread to themselves, so that slow maintenance cannot delay them.
        self._threads = [
            threading.Thread(target=self._repeat, args=[work], name="job-maintenance", daemon=True)
            for work in (self._heartbeat, self._maintain)
        ]

    @property
    def is_healthy(self) -> bool:
        """Whether the store can accept a job, as the latest trial write showed."""
        return not self._has_failed and time.monotonic() < self._written_at + WRITE_CHECK_TIMEOUT_S

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def drain(self) -> None:
        """Stops all but the heartbeats, which the running jobs still need."""
        self._is_draining = True

    def stop(self) -> None:
        self._stopped.set()
        for thread in self._threads:
            if thread.is_alive():
                thread.join(HEARTBEAT_INTERVAL_S)
        self._liveness.close()

    def _repeat(self, work: Callable[[], None]) -> None:
        work()
        while not self._stopped.wait(HEARTBEAT_INTERVAL_S):
            work()

    def _heartbeat(self) -> None:
        with suppress(StoreError):
            self._liveness.heartbeat()

    def _maintain(self) -> None:
        if self._is_draining:
            return
        try:
            self._telemetry.set_unfinished(self._catalog.count_unfinished())
            self._check_writable()
            self._take_over()
            if time.monotonic() >= self._cleanup_at:
                self._clean_up()
        except Exception as error:  # DBOS raises its drivers' errors as they come.
            if not (self._has_failed or self._is_draining):
                cause = self._database.explain(error)
                self._telemetry.logger.error("job store unavailable", cause=cause)
            self._has_failed, self._write_check_at = True, 0.0
            self._database.reconnect()
        else:
            if self._has_failed:
                self._telemetry.logger.info("job store available again")
            self._has_failed = False

    def _check_writable(self) -> None:
        if time.monotonic() >= self._write_check_at:
            self._catalog.check_writable()
            self._written_at = time.monotonic()
            self._write_check_at = self._written_at + WRITE_CHECK_INTERVAL_S

    def _take_over(self) -> None:
        if dead := self._liveness.find_dead(self._claims.holders() | self._queue.busy_workers()):
            self._telemetry.logger.warning("job workers lost", workers=sorted(dead))
            for job in self._claims.revoke(dead):
                self._telemetry.attempt_ended(job)
            # A worker may also have died between taking a workflow and claiming its job.
            self._queue.recover(dead)
            self._queue.wake()

    def _clean_up(self) -> None:
        if expired := self._catalog.delete_expired():
            self._telemetry.logger.info("jobs expired", count=expired)
        self._queue.delete_ended_workflows()
        self._cleanup_at = time.monotonic() + (0 if expired else CLEANUP_INTERVAL_S)
