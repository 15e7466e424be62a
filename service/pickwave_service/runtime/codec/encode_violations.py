"""Writes what validation found."""

from pickwave.v1 import plan_pb2, planner_service_pb2, violation_pb2
from pickwave_service.domain.validation.violation import SkippedOrder, Verdict, Violation


def encode_violation(violation: Violation) -> violation_pb2.Violation:
    return violation_pb2.Violation(
        field=violation.field, description=violation.description, reason=violation.reason.name
    )


def encode_skipped_order(skipped: SkippedOrder) -> plan_pb2.SkippedOrder:
    return plan_pb2.SkippedOrder(
        order_id=skipped.order_id, reasons=map(encode_violation, skipped.reasons)
    )


def encode_verdict(verdict: Verdict) -> planner_service_pb2.ValidateResponse:
    return planner_service_pb2.ValidateResponse(
        violations=map(encode_violation, verdict.violations),
        skipped_orders=map(encode_skipped_order, verdict.skipped_orders),
        warnings=verdict.warnings,
    )
