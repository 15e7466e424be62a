"""Builds requests from the SDK's arguments."""

from collections.abc import Mapping

from google.protobuf.message import Message

from pickwave._errors import invalid_input
from pickwave._sdk.rpc.channel import MAX_MESSAGE_BYTES
from pickwave._sdk.rpc.options import build_options
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import EvaluateRequest, SolveRequest, ValidateRequest
from pickwave.v1.problem_pb2 import Problem


def solve_request(
    problem: Problem,
    options: SolveOptions | None,
    keywords: Mapping[str, object],
    *,
    include_improved_plans: bool = False,
    initial_plan: Plan | None = None,
) -> SolveRequest:
    _check_type(problem, Problem)
    request = SolveRequest(
        options=build_options(options, keywords), include_improved_plans=include_improved_plans
    )
    request.problem.CopyFrom(problem)
    if initial_plan is not None:
        _check_type(initial_plan, Plan)
        request.initial_plan.CopyFrom(initial_plan)
    _check_size(request)
    return request


def evaluate_request(
    problem: Problem, plan: Plan, reschedule: bool, skip_invalid_orders: bool
) -> EvaluateRequest:
    _check_type(problem, Problem)
    _check_type(plan, Plan)
    request = EvaluateRequest(
        reschedule=reschedule, skip_invalid_orders=skip_invalid_orders or bool(plan.skipped_orders)
    )
    request.problem.CopyFrom(problem)
    request.plan.CopyFrom(plan)
    _check_size(request)
    return request


def validate_request(request: SolveRequest) -> ValidateRequest:
    initial_plan = request.initial_plan if request.HasField("initial_plan") else None
    return ValidateRequest(
        problem=request.problem, options=request.options, initial_plan=initial_plan
    )


def _check_type(value: object, kind: type[Message]) -> None:
    if not isinstance(value, kind):
        raise TypeError(
            f"expected a pickwave.{kind.__name__}, not {type(value).__name__}: "
            f"pickwave.read_{kind.__name__.lower()} reads one from JSON"
        )


def _check_size(request: Message) -> None:
    if (size := request.ByteSize()) > MAX_MESSAGE_BYTES:
        raise invalid_input(
            "TOO_LARGE",
            f"it takes {size >> 20} MB and the limit is {MAX_MESSAGE_BYTES >> 20} MB: "
            "split the wave",
            field="problem",
        )
