"""Decodes and validates the problem and the options that every kind of request has."""

from dataclasses import replace

from pickwave.v1.planner_service_pb2 import SolveRequest, ValidateRequest
from pickwave.v1.trade_off_pb2 import ExploreTradeOffRequest
from pickwave.v1.what_if_pb2 import ExploreWhatIfRequest
from pickwave_service.domain.options import Options
from pickwave_service.domain.validation.validate import validate
from pickwave_service.domain.validation.violation import (
    Reason,
    TooManyViolationsError,
    Verdict,
    Violation,
    ViolationList,
    capped,
)
from pickwave_service.runtime.codec.decode_options import decode_options
from pickwave_service.runtime.codec.decode_problem import DEFAULTS, decode_problem
from pickwave_service.runtime.codec.faulty_lists import shorten_problem


def check_request(
    request: SolveRequest | ValidateRequest | ExploreTradeOffRequest | ExploreWhatIfRequest,
    received_ns: int,
) -> tuple[Verdict, Options]:
    found = ViolationList()
    if not request.HasField("problem"):
        description = "The request has no problem. Set its problem field."
        found.append(Violation("problem", description, Reason.MISSING_VALUE))
    try:
        options = decode_options(request.options, found)
        shorten_problem(request.problem, skips_orders=options.skip_invalid_orders)
        problem = decode_problem(request.problem, received_ns, found)
    except TooManyViolationsError:
        return Verdict(DEFAULTS, capped(found), skipped_orders=(), warnings=()), Options()
    verdict = validate(problem, options)
    return replace(verdict, violations=capped((*found, *verdict.violations))), options
