"""Checks and scores a caller's plan, from the request's bytes to the frame that ends the task."""

from dataclasses import replace

from pickwave.v1.planner_service_pb2 import EvaluateRequest, EvaluateResponse, ValidateRequest
from pickwave_service.domain.audit.replay import Findings
from pickwave_service.domain.audit.resolve import resolve
from pickwave_service.domain.replanning.commitments import NoPlanError
from pickwave_service.domain.replanning.kept_work import without_facts
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, Violation, ViolationList, capped
from pickwave_service.engine.baselines.first_come import first_come_baseline
from pickwave_service.engine.portfolio.remainders import (
    previous_stops,
    remainder_baseline,
    remainder_of,
)
from pickwave_service.engine.portfolio.stated_plans import evaluate
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.runtime import refusals
from pickwave_service.runtime.codec.decode_plan import decode_plan
from pickwave_service.runtime.codec.encode_plan import encode_baseline, encode_plan
from pickwave_service.runtime.codec.encode_violations import encode_violation
from pickwave_service.runtime.codec.faulty_lists import shorten_plan
from pickwave_service.runtime.codec.times import read_epoch_ns
from pickwave_service.runtime.frames import Frame, Kind, Task
from pickwave_service.runtime.requests.problem import check_request

_NO_PLAN = Violation("plan", "The request has no plan. Set its plan field.", Reason.MISSING_VALUE)


def run_evaluation(task: Task) -> Frame:
    request = EvaluateRequest.FromString(task.request)
    checked = ValidateRequest(problem=request.problem if request.HasField("problem") else None)
    checked.options.skip_invalid_orders = request.skip_invalid_orders
    # A problem without a start of its own began when the plan says, not now.
    planned_ns = read_epoch_ns(request.plan.start_time) or task.received_ns
    verdict, _ = check_request(checked, planned_ns)
    if faults := verdict.violations + (() if request.HasField("plan") else (_NO_PLAN,)):
        return Frame(Kind.REFUSED, refusals.invalid_request(faults).SerializeToString())

    problem, root = verdict.problem, Subject("plan", "Plan", ViolationList(stops_checks=False))
    is_cut = shorten_plan(request.plan, problem)
    given = decode_plan(request.plan, problem.start_ns, root)
    layouts, remainder, is_whole = Layouts(problem, also=previous_stops(problem)), None, True
    if problem.replanning:
        try:
            remainder = remainder_of(problem, problem.replanning, layouts)
        except NoPlanError as error:
            fault = Violation("problem.replanning", str(error), Reason.CONTRADICTION)
            return Frame(Kind.REFUSED, refusals.invalid_request([fault]).SerializeToString())
        given, is_whole = without_facts(root, given, remainder)
        verdict = replace(verdict, problem=remainder.problem)
    findings, own = Findings(None, (), ()), verdict.problem
    if is_whole:
        resolved = resolve(verdict, given, "plan", defers_unlisted=request.reschedule)
        findings = evaluate(
            own, layouts, given, resolved, reschedule=request.reschedule, remainder=remainder
        )
    response = EvaluateResponse(
        violations=map(encode_violation, capped((*root.found, *findings.violations))),
        warnings=(*verdict.warnings, *findings.warnings),
    )
    if findings.plan and not is_cut:
        response.plan.CopyFrom(encode_plan(findings.plan, problem.start_ns, verdict.skipped_orders))
        baseline = (
            remainder_baseline(remainder, layouts)
            if remainder
            else first_come_baseline(problem, layouts)
        )
        response.baseline.CopyFrom(encode_baseline(baseline, problem.start_ns))
    return Frame(Kind.EVALUATION, response.SerializeToString())
