"""The store as callers use it. Whatever takes a caller's job id also takes the caller's name."""

import uuid
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from pickwave.v1 import job_pb2
from pickwave.v1.job_pb2 import Job, JobEvent
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.jobs.store import transitions
from pickwave_service.jobs.store.database import Database
from pickwave_service.jobs.store.queue import Queue
from pickwave_service.jobs.store.schema import events, formats, jobs, requests, solutions
from pickwave_service.jobs.store.transitions import UNFINISHED, Condition, Row

EVENTS_PER_READ = 100
_DELETE_BATCH_SIZE = 200


class IdTakenError(Exception):
    pass


class QueueFullError(Exception):
    pass


class JobName(NamedTuple):
    owner: str
    job_id: str


class JobPosition(NamedTuple):
    """How far a job has come."""

    uid: str
    last_event: int
    is_finished: bool


class Catalog:
    def __init__(self, database: Database, queue: Queue, retention_s: float) -> None:
        self._database = database
        self._queue = queue
        self._retention_s = retention_s

    def add(self, name: JobName, request: SolveRequest, max_queued: int) -> Job:
        with self._database.transaction() as connection:
            connection.execute(jobs.delete().where(_named(name), _is_expired()))
            job = _insert(connection, name, request)
            self._queue.offer(connection, job.uid, is_resumed=False)
            if max_queued and _count_queued(connection) > max_queued:
                raise QueueFullError
        self._queue.wake()
        return _to_message(job)

    def check_writable(self) -> None:
        """Makes and undoes every write of `add`. Raises StoreError if a job could not be added."""
        with self._database.transaction() as connection:
            job = _insert(connection, JobName("", uuid.uuid4().hex), SolveRequest())
            with connection.begin_nested() as savepoint:
                self._queue.offer(connection, job.uid, is_resumed=False)
                savepoint.rollback()
            # Deleted and committed, since a rollback would not reach a full or read-only disk.
            connection.execute(jobs.delete().where(jobs.c.uid == job.uid))

    def request_of(self, name: JobName) -> SolveRequest | None:
        found = self._read(sa.select(requests.c.request).join(jobs).where(_visible(name)))
        return SolveRequest.FromString(found[0].request) if found else None

    def get(self, name: JobName, *, with_plan: bool) -> Job | None:
        query = _select_jobs().where(_visible(name))
        found = self._read(query.add_columns(solutions.c.plan) if with_plan else query)
        return _to_message(found[0]) if found else None

    def page(
        self, owner: str, states: Collection[int], before: tuple[int, str] | None, size: int
    ) -> list[Job]:
        """Newest first. `before` is the moment of creation and the uid of the last job seen."""
        query = _select_jobs().where(jobs.c.owner == owner, _is_kept())
        if states:
            query = query.where(jobs.c.state.in_(states))
        if before:
            query = query.where(sa.tuple_(jobs.c.created_us, jobs.c.uid) < before)
        query = query.order_by(jobs.c.created_us.desc(), jobs.c.uid.desc()).limit(size)
        return [_to_message(job) for job in self._read(query)]

    def cancel(self, name: JobName) -> bool:
        """True if that ended the job. A running one is ended by its worker."""
        with self._database.transaction() as connection:
            which = _named(name) & jobs.c.state.in_(UNFINISHED)
            job = transitions.update(connection, which, cancel_requested=True)
            if job is None or job.state != job_pb2.JOB_STATE_QUEUED:
                return False
            transitions.finish(connection, job, self._retention_s, transitions.CANCELLED)
            return True

    def delete(self, uid: str) -> None:
        with self._database.transaction() as connection:
            connection.execute(jobs.delete().where(jobs.c.uid == uid))

    def position(self, name: JobName) -> JobPosition | None:
        return next(iter(self._positions(_visible(name))), None)

    def positions(self, uids: Collection[str]) -> list[JobPosition]:
        return self._positions(jobs.c.uid.in_(uids))

    def events_after(self, uid: str, number: int) -> list[tuple[int, JobEvent]]:
        query = sa.select(events).where(events.c.uid == uid, events.c.number > number)
        found = self._read(query.order_by(events.c.number).limit(EVENTS_PER_READ))
        return [(row.number, JobEvent.FromString(row.event)) for row in found]

    def count_unfinished(self) -> dict[int, int]:
        query = sa.select(jobs.c.state, sa.func.count()).where(jobs.c.state.in_(UNFINISHED))
        counts = dict(self._read(query.group_by(jobs.c.state)))
        return {state: counts.get(state, 0) for state in UNFINISHED}

    def delete_expired(self) -> int:
        expired = self._read(sa.select(jobs.c.uid).where(_is_expired()).limit(_DELETE_BATCH_SIZE))
        # One by one, so that large jobs do not keep SQLite's only writer busy for long.
        for job in expired:
            self.delete(job.uid)
        return len(expired)

    def _positions(self, which: Condition) -> list[JobPosition]:
        found = self._read(sa.select(jobs.c.uid, jobs.c.last_event, jobs.c.state).where(which))
        return [JobPosition(job.uid, job.last_event, job.state not in UNFINISHED) for job in found]

    def _read(self, query: sa.Executable) -> Sequence[Row]:
        with self._database.transaction() as connection:
            return connection.execute(query).all()


def _insert(connection: sa.Connection, name: JobName, request: SolveRequest) -> Row:
    uid, options = uuid.uuid4().hex, request.options.SerializeToString()
    entry = {"uid": uid, "state": job_pb2.JOB_STATE_QUEUED, "options": options}
    try:
        connection.execute(
            jobs.insert(), entry | name._asdict() | {"created_us": transitions.now_us()}
        )
    except IntegrityError:
        raise IdTakenError from None
    connection.execute(requests.insert(), {"uid": uid, "request": request.SerializeToString()})
    return transitions.update_with_event(connection, jobs.c.uid == uid)


def _count_queued(connection: sa.Connection) -> int:
    # The row lock serialises submits until they commit, or each would miss the others' jobs.
    connection.execute(sa.select(formats).with_for_update())
    query = sa.select(sa.func.count()).where(jobs.c.state == job_pb2.JOB_STATE_QUEUED)
    return connection.execute(query).scalar_one()


def _select_jobs() -> Any:
    return sa.select(jobs, solutions.c.summary).outerjoin(solutions)


def _named(name: JobName) -> Condition:
    return (jobs.c.owner == name.owner) & (jobs.c.job_id == name.job_id)


def _visible(name: JobName) -> Condition:
    return _named(name) & _is_kept()


def _is_expired() -> Condition:
    return jobs.c.expires_us <= transitions.now_us()


def _is_kept() -> Condition:
    return jobs.c.expires_us.is_(None) | ~_is_expired()


def _to_message(row: Row) -> Job:
    job = Job(
        id=row.job_id,
        uid=row.uid,
        state=row.state,
        attempt_count=row.attempt,
        cancel_requested=row.cancel_requested,
    )
    for moment, microseconds in (
        (job.create_time, row.created_us),
        (job.start_time, row.started_us),
        (job.end_time, row.ended_us),
        (job.expire_time, row.expires_us),
    ):
        if microseconds is not None:
            moment.FromMicroseconds(microseconds)
    for part, stored in (
        (job.options, row.options),
        (job.progress, row.progress),
        (job.error, row.error),
        (job.solution, getattr(row, "summary", None)),
        (job.solution.plan, getattr(row, "plan", None)),
    ):
        if stored:
            part.MergeFromString(stored)
    return job
