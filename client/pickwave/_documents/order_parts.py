"""The orders as a plan knows them: a split order is there as its parts."""

from typing import NamedTuple

from pickwave.v1.order_pb2 import Order, OrderLine
from pickwave.v1.plan_pb2 import OrderPart, Plan, SplitOrder
from pickwave.v1.problem_pb2 import Problem


class PlannedOrders(NamedTuple):
    by_id: dict[str, Order]
    """In the problem's order."""
    whole_ids: dict[str, str]
    """By the id of a part: the id of its order."""


def planned_orders(problem: Problem, plan: Plan) -> PlannedOrders:
    """An order that does not match its parts stays whole, and so is not found in the plan."""
    splits = {split.order_id: split for split in plan.split_orders}
    orders = PlannedOrders({}, {})
    for order in problem.orders:
        if order.id in splits and _adds_up(order, splits[order.id]):
            for part in splits[order.id].parts:
                orders.by_id[part.id], orders.whole_ids[part.id] = _as_order(order, part), order.id
        else:
            orders.by_id[order.id] = order
    return orders


def totes_of(order: Order) -> int:
    return order.totes if order.HasField("totes") else 1


def quantity_of(line: OrderLine) -> float:
    return line.quantity if line.HasField("quantity") else 1.0


def _adds_up(order: Order, split: SplitOrder) -> bool:
    units: dict[int, float] = {}
    for share in (share for part in split.parts for share in part.lines):
        units[share.line_index] = units.get(share.line_index, 0.0) + share.quantity
    return units.keys() == set(range(len(order.lines))) and all(
        abs(units[index] - quantity_of(line)) < 1e-9 * quantity_of(line)
        for index, line in enumerate(order.lines)
    )


def _as_order(whole: Order, part: OrderPart) -> Order:
    order = Order(id=part.id, priority=part.priority, totes=part.totes)
    order.destination_id = whole.destination_id
    for name in ("release_time", "due_time"):
        if whole.HasField(name):
            getattr(order, name).CopyFrom(getattr(whole, name))
    for share in part.lines:
        order.lines.append(whole.lines[share.line_index])
        line = order.lines[-1]
        fraction = share.quantity / quantity_of(line)
        line.quantity = share.quantity
        line.weight_kg, line.volume_m3 = line.weight_kg * fraction, line.volume_m3 * fraction
    return order
