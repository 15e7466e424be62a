"""Builds JobService's requests from the SDK's arguments, and reads its answers."""

import uuid
from collections.abc import Iterable, Mapping
from typing import Literal

from google.protobuf.duration_pb2 import Duration
from google.rpc import code_pb2

from pickwave._errors import (
    InfeasibleError,
    InvalidInputError,
    NoPlanError,
    PickwaveError,
    SolverUnavailableError,
    invalid_input,
)
from pickwave._json.enums import enum_names
from pickwave._sdk.rpc.requests import solve_request
from pickwave.v1 import job_pb2
from pickwave.v1 import job_service_pb2 as rpc
from pickwave.v1.job_pb2 import Job, JobEvent, JobState
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import ValidateRequest
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import TERMINATION_REASON_INFEASIBLE, Solution

StateName = Literal["queued", "running", "succeeded", "failed", "cancelled"]

# Short enough to pass a proxy that closes idle calls.
LONGEST_WAIT_S = 20


def submit_request(
    problem: Problem,
    job_id: str | None,
    options: SolveOptions | None,
    initial_plan: Plan | None,
    keywords: Mapping[str, object],
) -> rpc.SubmitJobRequest:
    solve = solve_request(problem, options, keywords, initial_plan=initial_plan)
    # The client chooses the id, so that a submit whose response was lost is safe to repeat.
    return rpc.SubmitJobRequest(
        job_id=uuid.uuid4().hex if job_id is None else checked_id(job_id),
        problem=solve.problem,
        options=solve.options,
        initial_plan=initial_plan,
    )


def validate_request(request: rpc.SubmitJobRequest) -> ValidateRequest:
    plan = request.initial_plan if request.HasField("initial_plan") else None
    return ValidateRequest(problem=request.problem, options=request.options, initial_plan=plan)


def get_request(job_id: str, include_plan: bool) -> rpc.GetJobRequest:
    view = job_pb2.JOB_VIEW_FULL if include_plan else job_pb2.JOB_VIEW_BASIC
    return rpc.GetJobRequest(job_id=checked_id(job_id), view=view)


def wait_request(job_id: str, wait_s: int) -> rpc.WaitJobRequest:
    """Asks for no plan, since a running job would send its plan at every poll."""
    return rpc.WaitJobRequest(
        job_id=checked_id(job_id), timeout=Duration(seconds=wait_s), view=job_pb2.JOB_VIEW_BASIC
    )


def list_request(states: StateName | Iterable[StateName], page_size: int) -> rpc.ListJobsRequest:
    numbers = enum_names(JobState.DESCRIPTOR)
    request = rpc.ListJobsRequest(page_size=page_size)
    for state in [states] if isinstance(states, str) else states:
        if state not in numbers:
            fault = f"{state!r} is not one of {', '.join(numbers)}"
            raise invalid_input("INVALID_VALUE", fault, field="states")
        request.states.append(JobState.ValueType(numbers[state]))
    return request


def checked_id(job_id: str) -> str:
    if not isinstance(job_id, str):
        raise TypeError(f"expected a job's id, such as job.id, not {type(job_id).__name__}")
    if not job_id:
        raise invalid_input("MISSING_VALUE", "the job's id is empty", field="job_id")
    try:
        job_id.encode()
    except UnicodeEncodeError:
        raise invalid_input("INVALID_VALUE", f"{job_id!a} is not UTF-8", field="job_id") from None
    return job_id


def is_finished(status: Job | JobEvent) -> bool:
    return status.state not in (job_pb2.JOB_STATE_QUEUED, job_pb2.JOB_STATE_RUNNING)


def solution_of(job: Job) -> Solution:
    """The solution of a finished job, or the error that a solve would have raised."""
    if job.solution.HasField("plan"):
        return job.solution
    if job.HasField("error"):
        if job.error.violations:
            raise InvalidInputError(job.error.violations)
        is_solver = job.error.code == code_pb2.FAILED_PRECONDITION
        raise (SolverUnavailableError if is_solver else PickwaveError)(job.error.message)
    is_infeasible = job.solution.termination.reason == TERMINATION_REASON_INFEASIBLE
    raise (InfeasibleError if is_infeasible else NoPlanError)(job.solution)
