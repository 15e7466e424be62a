"""Turns the request of a study into checked domain objects."""

from dataclasses import replace

from pickwave.v1 import what_if_pb2
from pickwave.v1.options_pb2 import METHOD_FIRST_COME
from pickwave.v1.trade_off_pb2 import ExploreTradeOffRequest
from pickwave.v1.what_if_pb2 import ExploreWhatIfRequest
from pickwave_service.domain.options import Options
from pickwave_service.domain.validation.violation import Reason, Verdict, Violation, capped
from pickwave_service.runtime.codec.enums import read_enum
from pickwave_service.runtime.codec.times import read_duration
from pickwave_service.runtime.requests.problem import check_request
from pickwave_service.studies.lifting import FloorRule
from pickwave_service.studies.variants import Resource, Variation, default_variations
from pickwave_service.studies.variation_checks import check_variations, variation_subject
from pickwave_service.studies.weights import choose_time_weights

_WEIGHTS = ("time_weight", "cost_weight")


def check_trade_off(
    request: ExploreTradeOffRequest, received_ns: int
) -> tuple[Verdict, Options, list[float]]:
    verdict, options = check_request(request, received_ns)
    found: list[Violation] = []
    count = request.point_count if request.HasField("point_count") else None
    weights = choose_time_weights(count, request.time_weights, options.goal, found)
    return _with_study_findings(verdict, found, request, unused=_WEIGHTS), options, weights


def check_what_if(
    request: ExploreWhatIfRequest, received_ns: int
) -> tuple[Verdict, Options, list[Variation]]:
    verdict, options = check_request(request, received_ns)
    found: list[Violation] = []
    variations = [_decode(sent, index, found) for index, sent in enumerate(request.variations)]
    # Variations can be checked only against a valid problem.
    if not (verdict.violations or found):
        variations = variations or default_variations(verdict.problem)
        found = check_variations(verdict.problem, variations)
    unused = ("goal", *_WEIGHTS, "delta", "reference")
    return _with_study_findings(verdict, found, request, unused=unused), options, variations


def _decode(message: what_if_pb2.Variation, index: int, found: list[Violation]) -> Variation:
    subject = variation_subject(index, found)
    if not message.resource:
        fault = "it has no resource. Name one, such as pickers, overtime, trucks or rules."
        subject.report("resource", Reason.MISSING_VALUE, fault)
    resource = read_enum(
        subject, "resource", message.resource, what_if_pb2.Resource, Resource.PICKERS
    )
    values, durations_s = tuple(message.values), tuple(map(read_duration, message.durations))
    rules = []
    for at, number in enumerate(message.rules):
        field = f"rules[{at}]"
        if not number:
            subject.report(field, Reason.MISSING_VALUE, f"{field} names no rule. Leave it out.")
        rules.append(read_enum(subject, field, number, what_if_pb2.FloorRule, FloorRule.SKILLS))
    return Variation(
        resource,
        values,
        message.warehouse_id,
        message.relative,
        durations_s,
        message.find_fewest,
        message.skill,
        tuple(rules),
    )


def _with_study_findings(
    verdict: Verdict,
    found: list[Violation],
    request: ExploreTradeOffRequest | ExploreWhatIfRequest,
    unused: tuple[str, ...],
) -> Verdict:
    # A top-level field has an empty parent path, which leaves a leading dot.
    faults = [replace(fault, field=fault.field.removeprefix(".")) for fault in found]
    if verdict.problem.replanning:
        description = (
            "A study compares plans for a whole day, and cannot keep started work. "
            "Leave replanning out, or solve each variant as a re-plan."
        )
        faults.append(Violation("problem.replanning", description, Reason.NOT_MODELLED))
    if request.options.method == METHOD_FIRST_COME:
        description = "Options: a study cannot use the method first-come. Use benders or search."
        faults.append(Violation("options.method", description, Reason.NOT_MODELLED))
    given = [field.name for field, _ in request.options.ListFields() if field.name in unused]
    warnings = (f"options.{name} has no effect on this study." for name in given)
    return replace(
        verdict,
        violations=capped((*verdict.violations, *faults)),
        warnings=(*verdict.warnings, *warnings),
    )
