"""Checks the request of a solve, with the plan from which it is to start."""

from dataclasses import replace
from typing import NamedTuple

from pickwave.v1.planner_service_pb2 import SolveRequest, ValidateRequest
from pickwave_service.domain.audit.resolve import resolve
from pickwave_service.domain.audit.resolved_plan import ResolvedPlan
from pickwave_service.domain.options import Options
from pickwave_service.domain.stated_plan import StatedPlan
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Verdict, ViolationList, capped
from pickwave_service.runtime.codec.decode_plan import decode_plan
from pickwave_service.runtime.codec.faulty_lists import shorten_plan
from pickwave_service.runtime.requests.problem import check_request

_FIELD = "initial_plan"


class CheckedSolve(NamedTuple):
    verdict: Verdict
    """With the faults of the initial plan, which is checked only against a valid problem."""
    options: Options
    initial_plan: ResolvedPlan | StatedPlan | None
    """As stated for a re-plan, which takes whatever of it still fits."""


def check_solve(request: SolveRequest | ValidateRequest, received_ns: int) -> CheckedSolve:
    verdict, options = check_request(request, received_ns)
    if verdict.violations or not request.HasField("initial_plan"):
        return CheckedSolve(verdict, options, None)
    root = Subject(_FIELD, "Plan", ViolationList(stops_checks=False))
    shorten_plan(request.initial_plan, verdict.problem)
    given = decode_plan(request.initial_plan, verdict.problem.start_ns, root)
    if verdict.problem.replanning:
        return CheckedSolve(replace(verdict, violations=capped(root.found)), options, given)
    resolved = resolve(verdict, given, _FIELD, defers_unlisted=True)
    verdict = replace(
        verdict,
        violations=capped((*root.found, *resolved.violations)),
        warnings=(*verdict.warnings, *resolved.warnings),
    )
    return CheckedSolve(verdict, options, resolved)
