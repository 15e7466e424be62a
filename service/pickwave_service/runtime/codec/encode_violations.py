"""Writes what validation found."""

from collections.abc import Iterable

from pickwave.v1 import plan_pb2, planner_service_pb2, violation_pb2
from pickwave_service.domain.problem import Order
from pickwave_service.domain.validation.violation import SkippedOrder, Verdict, Violation


def encode_violation(violation: Violation) -> violation_pb2.Violation:
    return violation_pb2.Violation(
        field=violation.field, description=violation.description, reason=violation.reason.name
    )


def encode_skipped_order(skipped: SkippedOrder) -> plan_pb2.SkippedOrder:
    return plan_pb2.SkippedOrder(
        order_id=skipped.order_id, reasons=map(encode_violation, skipped.reasons)
    )


def encode_split_orders(orders: Iterable[Order]) -> Iterable[plan_pb2.SplitOrder]:
    """Lists the parts among `orders`, under the orders that they come from."""
    split: dict[str, plan_pb2.SplitOrder] = {}
    for order in orders:
        if order.part_of:
            whole, indices = order.part_of
            message = split.setdefault(whole.id, plan_pb2.SplitOrder(order_id=whole.id))
            part = message.parts.add(id=order.id, priority=order.priority, totes=order.totes)
            for index, line in zip(indices, order.lines, strict=True):
                part.lines.add(line_index=index, line_id=line.id, quantity=line.quantity)
    return split.values()


def encode_verdict(verdict: Verdict) -> planner_service_pb2.ValidateResponse:
    return planner_service_pb2.ValidateResponse(
        violations=map(encode_violation, verdict.violations),
        skipped_orders=map(encode_skipped_order, verdict.skipped_orders),
        warnings=verdict.warnings,
        split_orders=encode_split_orders(verdict.problem.orders),
    )
