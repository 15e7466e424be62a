"""The store as workers use it. Only the holder of a job's current claim can write to it."""

from collections.abc import Collection
from dataclasses import dataclass

import sqlalchemy as sa

from pickwave.v1 import job_pb2
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import TERMINATION_REASON_ENGINE_FAILURE, Solution, Termination
from pickwave_service.jobs.store import transitions
from pickwave_service.jobs.store.database import Database
from pickwave_service.jobs.store.queue import Queue
from pickwave_service.jobs.store.schema import jobs, requests, solutions
from pickwave_service.jobs.store.transitions import Condition, Row
from pickwave_service.runtime.codec.answer import Answer

# A job that itself kills solvers or machines must not be retried for ever.
MAX_CRASHES = 5


@dataclass(frozen=True, slots=True)
class StoredAnswer:
    answer: Answer
    has_final_reference: bool


@dataclass(frozen=True, slots=True)
class Claim:
    """One worker's right to run a job, with what it needs for that. `token` is a fencing token."""

    uid: str
    token: str
    owner: str
    job_id: str
    attempt: int
    created_us: int
    used_s: float
    """Of the time limit, by earlier attempts."""
    request: bytes
    best: StoredAnswer | None
    """The best answer of earlier attempts."""

    @property
    def is_held(self) -> Condition:
        return (jobs.c.uid == self.uid) & (jobs.c.claim == self.token)


@dataclass(frozen=True, slots=True)
class Requeue:
    """Ends an attempt, but not the job."""

    crash: str | None = None


Ending = Termination | job_pb2.JobError | Requeue


class Claims:
    def __init__(self, database: Database, queue: Queue, worker: str, retention_s: float) -> None:
        self._database = database
        self._queue = queue
        self._worker = worker
        self._retention_s = retention_s

    def take(self, uid: str, token: str) -> Claim | None:
        """None unless the job is queued. Safe to repeat with one token, if an answer was lost."""
        with self._database.transaction() as connection:
            transitions.update_with_event(
                connection,
                (jobs.c.uid == uid) & (jobs.c.state == job_pb2.JOB_STATE_QUEUED),
                state=job_pb2.JOB_STATE_RUNNING,
                worker=self._worker,
                claim=token,
                attempt=jobs.c.attempt + 1,
                started_us=sa.func.coalesce(jobs.c.started_us, transitions.now_us()),
            )
            job = connection.execute(
                sa.select(jobs, requests.c.request, *solutions.c[1:])
                .select_from(jobs.join(requests).outerjoin(solutions))
                .where(jobs.c.uid == uid, jobs.c.claim == token)
            ).first()
        if job is None:
            return None
        best = None
        if job.plan:
            best = StoredAnswer(
                Answer(Solution.FromString(job.summary), job.plan), job.has_final_reference
            )
        facts = (job.owner, job.job_id, job.attempt, job.created_us, job.used_s, job.request)
        return Claim(uid, token, *facts, best)

    def decline(self, uid: str) -> None:
        """Offers the job again, for another worker."""
        with self._database.transaction() as connection:
            self._queue.offer(connection, uid, is_resumed=True)

    def is_cancelled(self, claim: Claim) -> bool | None:
        """None if the claim has been revoked."""
        with self._database.transaction() as connection:
            requested = connection.scalar(sa.select(jobs.c.cancel_requested).where(claim.is_held))
        return None if requested is None else bool(requested)

    def record(
        self, claim: Claim, progress: Progress, used_s: float, best: StoredAnswer | None
    ) -> None:
        with self._database.transaction() as connection:
            if transitions.update_with_event(connection, claim.is_held, progress, used_s=used_s):
                _store_best(connection, claim, best)

    def end(
        self, claim: Claim, ending: Ending, used_s: float, best: StoredAnswer | None
    ) -> Row | None:
        """Returns the job as it is left, or None if the claim has been revoked."""
        with self._database.transaction() as connection:
            job = transitions.update(connection, claim.is_held, used_s=used_s)
            if job is None:
                return None
            _store_best(connection, claim, best)
            if isinstance(ending, Requeue):
                return self._requeue(connection, job, ending.crash)
            return transitions.finish(connection, job, self._retention_s, ending)

    def holders(self) -> set[str]:
        """The workers that hold a claim."""
        with self._database.transaction() as connection:
            return set(connection.scalars(sa.select(jobs.c.worker).where(_IS_RUNNING)))

    def revoke(self, dead_workers: Collection[str]) -> list[Row]:
        """Takes their jobs away from them, and returns those jobs as they are left."""
        theirs = _IS_RUNNING & jobs.c.worker.in_(dead_workers)
        with self._database.transaction() as connection:
            revoked = connection.execute(
                jobs.update().where(theirs).values(claim=None).returning(jobs)
            ).all()
            return [self._requeue(connection, job, "Its worker was lost.") for job in revoked]

    def _requeue(self, connection: sa.Connection, job: Row, crash: str | None) -> Row:
        crashes = job.crashes + (crash is not None)
        if job.cancel_requested:
            return transitions.finish(connection, job, self._retention_s, transitions.CANCELLED)
        if crashes >= MAX_CRASHES:
            detail = f"The job was given up after {crashes} failed attempts. {crash}"
            ending = Termination(reason=TERMINATION_REASON_ENGINE_FAILURE, detail=detail)
            return transitions.finish(connection, job, self._retention_s, ending)
        self._queue.offer(connection, job.uid, is_resumed=True)
        return transitions.update_with_event(
            connection,
            jobs.c.uid == job.uid,
            state=job_pb2.JOB_STATE_QUEUED,
            crashes=crashes,
            worker=None,
            claim=None,
        )


_IS_RUNNING = jobs.c.state == job_pb2.JOB_STATE_RUNNING


def _store_best(connection: sa.Connection, claim: Claim, best: StoredAnswer | None) -> None:
    if best is not None:
        transitions.store_answer(
            connection, claim.uid, best.answer, has_final_reference=best.has_final_reference
        )
