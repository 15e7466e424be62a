"""Builds requests from the SDK's arguments."""

from collections.abc import Mapping

from pickwave._errors import invalid_input
from pickwave._options import build_options
from pickwave._rpc.channel import MAX_MESSAGE_BYTES
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.planner_service_pb2 import SolveRequest, ValidateRequest
from pickwave.v1.problem_pb2 import Problem


def solve_request(
    problem: Problem,
    options: SolveOptions | None,
    keywords: Mapping[str, object],
    *,
    include_improved_plans: bool = False,
) -> SolveRequest:
    if not isinstance(problem, Problem):
        raise TypeError(
            f"expected a pickwave.Problem, not {type(problem).__name__}: "
            "pickwave.read_problem reads one from JSON"
        )
    request = SolveRequest(
        options=build_options(options, keywords), include_improved_plans=include_improved_plans
    )
    request.problem.CopyFrom(problem)
    if (size := request.ByteSize()) > MAX_MESSAGE_BYTES:
        raise invalid_input(
            "TOO_LARGE",
            f"it takes {size >> 20} MB and the limit is {MAX_MESSAGE_BYTES >> 20} MB: "
            "split the wave",
            field="problem",
        )
    return request


def validate_request(request: SolveRequest) -> ValidateRequest:
    return ValidateRequest(problem=request.problem, options=request.options)
