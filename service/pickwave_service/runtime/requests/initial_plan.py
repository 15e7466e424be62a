"""Checks the plan from which a solve is to start."""

from dataclasses import replace

from pickwave.v1.planner_service_pb2 import SolveRequest, ValidateRequest
from pickwave_service.domain.audit.resolve import resolve
from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Verdict, ViolationList, capped
from pickwave_service.runtime.codec.decode_plan import decode_plan
from pickwave_service.runtime.codec.faulty_lists import shorten_plan

_FIELD = "initial_plan"


def check_initial_plan(
    request: SolveRequest | ValidateRequest, verdict: Verdict
) -> tuple[Verdict, ResolvedPlan | None]:
    """Adds the plan's faults to the problem's verdict. Only a sound problem can judge a plan."""
    if verdict.violations or not request.HasField("initial_plan"):
        return verdict, None
    root = Subject(_FIELD, "Plan", ViolationList(stops_checks=False))
    shorten_plan(request.initial_plan, verdict.problem)
    draft = decode_plan(request.initial_plan, verdict.problem.start_ns, root)
    resolved = resolve(verdict, draft, _FIELD)
    return replace(verdict, violations=capped((*root.found, *resolved.violations))), resolved
