"""What every process does for the whole store: heartbeats, take-overs and expiry."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from pickwave_service.jobs.catalog import Catalog
from pickwave_service.jobs.claims import Claims
from pickwave_service.jobs.database import Database, StoreError
from pickwave_service.jobs.journal import Journal
from pickwave_service.jobs.presence import BEAT_S, Presence
from pickwave_service.jobs.queue import Queue

TIDY_INTERVAL_S = 5.0


class Upkeep:
    def __init__(
        self,
        database: Database,
        queue: Queue,
        catalog: Catalog,
        claims: Claims,
        presence: Presence,
        journal: Journal,
    ) -> None:
        self.is_in_touch = True
        """Whether the last round reached the store."""
        self._database = database
        self._queue = queue
        self._catalog = catalog
        self._claims = claims
        self._presence = presence
        self._journal = journal
        self._is_draining = False
        self._tidy_at = 0.0
        self._stopped = threading.Event()
        # Heartbeats have a thread to themselves, so that no long sweep can delay them.
        self._threads = [
            threading.Thread(target=self._repeat, args=[work], name="job-upkeep", daemon=True)
            for work in (self._beat, self._sweep)
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def drain(self) -> None:
        """Only heartbeats go on."""
        self._is_draining = True

    def stop(self) -> None:
        self._stopped.set()
        for thread in self._threads:
            if thread.is_alive():
                thread.join(BEAT_S)
        self._presence.leave()

    def _repeat(self, work: Callable[[], None]) -> None:
        work()
        while not self._stopped.wait(BEAT_S):
            work()

    def _beat(self) -> None:
        with suppress(StoreError):
            self._presence.show()

    def _sweep(self) -> None:
        if self._is_draining:
            return
        try:
            self._journal.show_unfinished(self._catalog.count_unfinished())
            self._take_over()
            if time.monotonic() >= self._tidy_at:
                self._tidy()
        except Exception as error:  # DBOS raises its drivers' errors as they come.
            if self.is_in_touch and not self._is_draining:
                cause = self._database.explain(error)
                self._journal.logger.error("job store unavailable", cause=cause)
            self.is_in_touch = False
        else:
            if not self.is_in_touch:
                self._journal.logger.info("job store available again")
            self.is_in_touch = True

    def _take_over(self) -> None:
        if dead := self._presence.dead_among(self._claims.holders() | self._queue.busy_workers()):
            self._journal.logger.warning("job workers lost", workers=sorted(dead))
            for job in self._claims.void(dead):
                self._journal.left(job)
            # A worker may also have died between taking a workflow and claiming its job.
            self._queue.recover(dead)
            self._queue.wake()

    def _tidy(self) -> None:
        if expired := self._catalog.delete_expired():
            self._journal.logger.info("jobs expired", count=expired)
        self._queue.forget_spent_workflows()
        self._tidy_at = time.monotonic() + (0 if expired else TIDY_INTERVAL_S)
