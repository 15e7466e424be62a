"""The changes to a job's row. Each comes with its event, inside the caller's transaction."""

import time
from typing import Any, TypeAlias

import sqlalchemy as sa

from pickwave.v1 import job_pb2
from pickwave.v1.options_pb2 import GOAL_BALANCED, SolveOptions
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import TERMINATION_REASON_CANCELLED, Solution, Termination
from pickwave_service.jobs.store.schema import events, jobs, solutions
from pickwave_service.runtime.codec.answer import Answer

Condition: TypeAlias = sa.ColumnElement[bool]
Row: TypeAlias = Any

UNFINISHED = (job_pb2.JOB_STATE_QUEUED, job_pb2.JOB_STATE_RUNNING)
CANCELLED = Termination(reason=TERMINATION_REASON_CANCELLED, detail="The job was cancelled.")


def now_us() -> int:
    return time.time_ns() // 1000


def update(connection: sa.Connection, which: Condition, **values: object) -> Row | None:
    """Changes and locks the one job that meets the condition, if there is one."""
    return connection.execute(jobs.update().where(which).values(values).returning(jobs)).first()


def update_with_event(
    connection: sa.Connection, which: Condition, progress: Progress | None = None, **values: object
) -> Row | None:
    """Like `update`, and also adds the event that watchers will read."""
    if progress is not None:
        values["progress"] = progress.SerializeToString()
    job = update(connection, which, last_event=jobs.c.last_event + 1, **values)
    if job is not None:
        event = job_pb2.JobEvent(state=job.state, attempt=job.attempt, progress=progress)
        entry = {"uid": job.uid, "number": job.last_event, "event": event.SerializeToString()}
        connection.execute(events.insert(), entry)
    return job


def store_answer(
    connection: sa.Connection, uid: str, answer: Answer, *, has_final_reference: bool
) -> None:
    connection.execute(solutions.delete().where(solutions.c.uid == uid))
    entry = {
        "uid": uid,
        "has_final_reference": has_final_reference,
        "summary": answer.summary.SerializeToString(),
        "plan": answer.plan,
    }
    connection.execute(solutions.insert(), entry)


def finish(
    connection: sa.Connection,
    job: Row,
    retention_s: float,
    ending: Termination | job_pb2.JobError,
) -> Row:
    """Ends a locked job with the plan that is stored for it, if any."""
    if isinstance(ending, job_pb2.JobError):
        state, error = job_pb2.JOB_STATE_FAILED, ending.SerializeToString()
    else:
        has_plan = _terminate_solution(connection, job, ending)
        state, error = job_pb2.JOB_STATE_SUCCEEDED if has_plan else job_pb2.JOB_STATE_FAILED, None
        if ending.reason == TERMINATION_REASON_CANCELLED:
            state = job_pb2.JOB_STATE_CANCELLED
    ended_us = now_us()
    return update_with_event(
        connection,
        jobs.c.uid == job.uid,
        state=state,
        error=error,
        worker=None,
        claim=None,
        ended_us=ended_us,
        expires_us=ended_us + round(retention_s * 1e6) if retention_s else None,
    )


def _terminate_solution(connection: sa.Connection, job: Row, termination: Termination) -> bool:
    """Returns whether it has a plan."""
    own = solutions.c.uid == job.uid
    plan_bytes = sa.func.length(solutions.c.plan).label("plan_bytes")
    stored = connection.execute(sa.select(solutions.c.summary, plan_bytes).where(own)).first()
    if stored is None:
        goal = SolveOptions.FromString(job.options).goal or GOAL_BALANCED
        nothing = Answer(Solution(goal=goal, termination=termination))
        store_answer(connection, job.uid, nothing, has_final_reference=False)
        return False
    summary = Solution.FromString(stored.summary)
    summary.termination.CopyFrom(termination)
    connection.execute(solutions.update().where(own).values(summary=summary.SerializeToString()))
    return bool(stored.plan_bytes)
