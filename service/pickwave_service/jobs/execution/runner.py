"""Runs the jobs that the queue offers to this process."""

import threading
import uuid
from collections.abc import Callable
from typing import TypeVar

from pickwave_service.jobs.execution.attempt import Attempt
from pickwave_service.jobs.store import transitions
from pickwave_service.jobs.store.claims import Claim, Claims, Requeue
from pickwave_service.jobs.store.database import StoreError
from pickwave_service.jobs.telemetry import JobTelemetry
from pickwave_service.runtime.supervision.pool import SolverPool

_RETRY_S = 0.25

Result = TypeVar("Result")


class Runner:
    def __init__(
        self, claims: Claims, pool: SolverPool, telemetry: JobTelemetry, on_end: Callable[[], None]
    ) -> None:
        self._claims = claims
        self._pool = pool
        self._telemetry = telemetry
        self._on_end = on_end
        self._changed = threading.Condition()
        self._running = 0
        self._is_taking = True
        self._shutting_down = threading.Event()

    def run(self, uid: str) -> None:
        """Makes one attempt at the job, if it can be claimed. During a drain, declines it."""
        with self._changed:
            self._running += 1
            is_taking = self._is_taking
        try:
            token = uuid.uuid4().hex
            if not is_taking:
                self._claims.decline(uid)
            elif claim := self._retry(lambda: self._claims.take(uid, token)):
                self._attempt(claim)
        finally:
            with self._changed:
                self._running -= 1
                self._changed.notify_all()
            self._on_end()

    def stop_taking(self) -> None:
        with self._changed:
            self._is_taking = False

    def requeue_running(self) -> None:
        """Stops the running solves. Their jobs return to the queue, with their best plans."""
        self._shutting_down.set()

    def wait_until_idle(self, timeout_s: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._running, timeout_s)

    def _attempt(self, claim: Claim) -> None:
        logger = self._telemetry.started(claim, (transitions.now_us() - claim.created_us) / 1e6)
        attempt = Attempt(claim, self._claims, self._pool, logger)
        try:
            ending = attempt.run(self._shutting_down)
        except Exception as error:
            logger.exception("job failed")
            ending = Requeue(crash=f"The worker failed: {type(error).__name__}.")
        job = self._retry(lambda: self._claims.end(claim, ending, attempt.used_s, attempt.best))
        if job is None:
            logger.info("job taken away")
        else:
            self._telemetry.attempt_ended(job)

    def _retry(self, write: Callable[[], Result]) -> Result:
        """Retries for as long as the store is unavailable, unless the process is shutting down."""
        while True:
            try:
                return write()
            except StoreError:
                if self._shutting_down.wait(_RETRY_S):
                    raise
