"""Rough prices, in units of the loss, of what an order does to a batch."""

from pickwave_service.engine.kernels.decorators import inlined
from pickwave_service.engine.search.state import State, tour_of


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
    return float(control.time_price * score)


@inlined
def release_wait_s(s: State, order: int, batch: int, site: int) -> float:
    """How long the batch's tour would have to wait for the order."""
    tour, crew = s.nodes[tour_of(s, batch, site)], s.crews[site]
    start_s = s.nodes[batch].ready_s
    if tour.lines:
        start_s = tour.end_s - tour.length_m * crew.pace_s_per_m - tour.lines * crew.line_s
    return float(max(s.orders[order].release_s - max(start_s - crew.setup_s, 0.0), 0.0))


@inlined
def walking_price(s: State, batch: int, site: int, length_m: float, visited: bool) -> float:
    control, crew = s.control[0], s.crews[site]
    price = length_m * control.cost_price * crew.cost_per_m
    if control.timed:
        price += second_price(s, batch) * (length_m * crew.pace_s_per_m + visited * crew.setup_s)
    return float(price)
