"""Rough prices, in units of the loss, of what an order does to a batch."""

from pickwave_service.engine.kernels.decorators import inlined
from pickwave_service.engine.search.service_level import tardiness
from pickwave_service.engine.search.state import State, is_deferred, tour_of


@inlined
def second_price(s: State, batch: int) -> float:
    """What a second of picking costs if it holds up a fair share of all later orders."""
    control = s.control[0]
    later = max(1.0 - s.nodes[batch].ready_s / control.horizon_s, 0.05)
    return float(control.delay_price * later)


@inlined
def delivery_price(s: State, order: int, batch: int) -> float:
    control, facts, delivery_s = s.control[0], s.orders[order], s.nodes[batch].end_s
    late_s = control.lateness_weight * max(0.0, delivery_s - facts.due_s)
    score = facts.priority * (late_s + (0.0 if control.per_batch else delivery_s))
    if not control.ranked:
        return float(control.time_price * score)
    if not is_deferred(s, batch):
        return float(
            control.time_price * score + control.missed_weight * tardiness(s, order, delivery_s)
        )
    terms = s.service_terms[order]
    weight = control.deferred_weight + control.missed_weight * (
        control.next_shift_s > terms.deadline_s
    )
    return float(weight * facts.priority - control.time_price * terms.overdue_s)


@inlined
def picking_price(s: State, order: int, batch: int, warehouse: int, waiting_s: float) -> float:
    """Of the order's lines in the batch's tour, and of a wait for its release."""
    control, lines = s.control[0], s.parts[order, warehouse].lines
    price = second_price(s, batch) * (lines * s.picker_groups[warehouse].line_s + waiting_s)
    return float(price + control.waiting_price * waiting_s * (not is_deferred(s, batch)))


@inlined
def release_wait_s(s: State, order: int, batch: int, warehouse: int) -> float:
    """How long the batch's tour would have to wait for the order."""
    tour, group = s.nodes[tour_of(s, batch, warehouse)], s.picker_groups[warehouse]
    start_s = s.nodes[batch].ready_s
    if tour.lines:
        start_s = tour.end_s - tour.length_m * group.pace_s_per_m - tour.lines * group.line_s
    return float(max(s.orders[order].release_s - max(start_s - group.setup_s, 0.0), 0.0))


@inlined
def walking_price(s: State, batch: int, warehouse: int, length_m: float, visited: bool) -> float:
    control, group = s.control[0], s.picker_groups[warehouse]
    if control.ranked and is_deferred(s, batch):
        return 0.0
    price = length_m * control.cost_price * group.cost_per_m
    price += visited * control.cost_price * group.setup_cost
    if control.timed:
        price += second_price(s, batch) * (length_m * group.pace_s_per_m + visited * group.setup_s)
    return float(price)
