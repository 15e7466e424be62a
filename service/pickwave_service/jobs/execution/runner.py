"""Runs the jobs that the queue offers to this process."""

import threading
import uuid
from collections.abc import Callable
from typing import TypeVar

from pickwave_service.jobs.execution.attempt import Attempt
from pickwave_service.jobs.store import transitions
from pickwave_service.jobs.store.claims import Claim, Claims, HandBack
from pickwave_service.jobs.store.database import StoreError
from pickwave_service.jobs.telemetry import Journal
from pickwave_service.runtime.supervision.pool import WorkerPool

_RETRY_S = 0.25

Result = TypeVar("Result")


class Runner:
    def __init__(
        self, claims: Claims, pool: WorkerPool, journal: Journal, on_end: Callable[[], None]
    ) -> None:
        self._claims = claims
        self._pool = pool
        self._journal = journal
        self._on_end = on_end
        self._changed = threading.Condition()
        self._running = 0
        self._is_taking = True
        self._leaving = threading.Event()

    def run(self, uid: str) -> None:
        with self._changed:
            self._running += 1
            is_taking = self._is_taking
        try:
            token = uuid.uuid4().hex
            if not is_taking:
                self._claims.decline(uid)
            elif claim := self._insist(lambda: self._claims.take(uid, token)):
                self._attempt(claim)
        finally:
            with self._changed:
                self._running -= 1
                self._changed.notify_all()
            self._on_end()

    def stop_taking(self) -> None:
        with self._changed:
            self._is_taking = False

    def hand_back(self) -> None:
        """Stops the running solves. Their jobs return to the queue, with their best plans."""
        self._leaving.set()

    def wait_until_idle(self, timeout_s: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._running, timeout_s)

    def _attempt(self, claim: Claim) -> None:
        logger = self._journal.started(claim, (transitions.now_us() - claim.created_us) / 1e6)
        attempt = Attempt(claim, self._claims, self._pool, logger)
        try:
            ending = attempt.run(self._leaving)
        except Exception as error:
            logger.exception("job failed")
            ending = HandBack(crash=f"The worker failed: {type(error).__name__}.")
        job = self._insist(lambda: self._claims.end(claim, ending, attempt.used_s, attempt.best))
        if job is None:
            logger.info("job taken away")
        else:
            self._journal.left(job)

    def _insist(self, write: Callable[[], Result]) -> Result:
        """Outlasts an outage of the store, unless the process is leaving."""
        while True:
            try:
                return write()
            except StoreError:
                if self._leaving.wait(_RETRY_S):
                    raise
