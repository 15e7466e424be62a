"""What the page needs to know of a job, beyond the `Job` itself."""

import time
from typing import Any

from pickwave._documents.clock import Clock, epoch_s
from pickwave._wording import seconds
from pickwave.v1.job_pb2 import Job
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.runtime.requests.solve import check_solve

_DAY_S = 24 * 3600


def outline_of(request: SolveRequest, job: Job) -> dict[str, Any]:
    outline = {"isReplan": request.problem.HasField("replanning"), "hasPlan": False}
    if not job.HasField("end_time"):
        # As progress counts them: without skipped orders, and with large ones in parts.
        verdict = check_solve(request, job.create_time.ToNanoseconds()).verdict
        return outline | {"orderCount": len(verdict.problem.orders)}
    if not job.solution.HasField("plan"):
        return outline | {"orderCount": len(request.problem.orders)}
    return outline | {
        "hasPlan": True,
        "orderCount": job.solution.plan.metrics.order_count,
        "hasTrips": bool(job.solution.plan.trips),
        "freezeTime": _likely_freeze_time(request, job),
    }


def _likely_freeze_time(request: SolveRequest, job: Job) -> str:
    """Now, unless the plan is of another day: then a time at which its work is under way."""
    plan = job.solution.plan
    clock, length_s = (
        Clock(request.problem.time_zone, plan.start_time),
        seconds(plan.metrics.makespan),
    )
    if -_DAY_S < time.time() - clock.start_s < _DAY_S + length_s:
        return "now"
    last_freeze_s = max(epoch_s(request.problem.replanning.freeze_time), clock.start_s)
    return f"{clock.local(last_freeze_s + length_s / 4 + 60):%Y-%m-%d %H:%M}"
