"""Looks through whole batches for an exchange that the surrogate favours.

An order adds no less to a batch that another has left. So one estimate for the batch rules out
most of its orders as partners, at a few operations each. The batches are those of a window that
changes slowly, so that they stay in the processor's cache.
"""

from pickwave_service.engine.kernels.decorators import inlined, kernel
from pickwave_service.engine.search.estimates import (
    delivery_price,
    picking_price,
    release_wait_s,
    second_price,
    walking_price,
)
from pickwave_service.engine.search.order_moves import plan_swap
from pickwave_service.engine.search.placing import any_batch, partner
from pickwave_service.engine.search.state import (
    NONE,
    State,
    any_child,
    below,
    chance,
    is_deferred,
    tour_of,
)
from pickwave_service.engine.search.tour_signatures import added_m

WINDOW = 12

# The part of the window's newcomers that may be of another destination or time.
_JUMPS = 0.02
_JOINING_EFFORT, _PARTNER_EFFORT = 25, 8


@kernel
def _joining_price(s: State, order: int, batch: int, leaving: int) -> float:
    control = s.control[0]
    price = delivery_price(s, order, batch) if control.timed else 0.0
    for warehouse in range(len(s.picker_groups)):
        lines = s.parts[order, warehouse].lines
        if lines:
            kept = s.nodes[tour_of(s, batch, warehouse)].lines
            kept -= 0 if leaving == NONE else s.parts[leaving, warehouse].lines
            length_m = added_m(s, order, batch, warehouse, leaving)
            price += walking_price(s, batch, warehouse, length_m, kept == 0)
            if control.timed:
                waiting_s = release_wait_s(s, order, batch, warehouse)
                price += picking_price(s, order, batch, warehouse, waiting_s)
            control.effort += _JOINING_EFFORT
    return price


@inlined
def _leaving_price(s: State, order: int, batch: int) -> float:
    if is_deferred(s, batch):
        return -delivery_price(s, order, batch)
    saved = s.control[0].cost_price * s.savings[order].cost
    if s.control[0].timed:
        saved += delivery_price(s, order, batch) + second_price(s, batch) * s.savings[order].seconds
    return float(-saved)


@inlined
def _next_order(s: State) -> int:
    """Of the window's first batch, which makes way after about one turn for each of its orders."""
    window = s.window
    if not s.nodes[window[0]].size or chance(s) < _JUMPS / s.nodes[window[0]].size:
        window[0] = any_batch(s)
    elif chance(s) * s.nodes[window[0]].size < 1:
        window[1 + below(s, WINDOW - 1)] = window[0]
        window[0] = s.nodes[partner(s, s.nodes[window[0]].first)].parent
    return any_child(s, window[0])


@kernel
def plan_by_scan(s: State, limit: float) -> int:
    """Plan the first move or swap of one order that seems to add less than `limit` to the loss."""
    control, order = s.control[0], _next_order(s)
    source, group = s.nodes[order].parent, s.order_terms[order].group
    limit -= _leaving_price(s, order, source)
    offset = below(s, WINDOW - 1)
    for turn in range(WINDOW - 1):
        at = 1 + (offset + turn) % (WINDOW - 1)
        member = s.nodes[s.window[at]].first
        if member == NONE or s.order_terms[member].group != group:
            s.window[at] = s.nodes[partner(s, order)].parent
        target = s.window[at]
        if target == source or (is_deferred(s, source) and is_deferred(s, target)):
            continue
        least = _joining_price(s, order, target, NONE)
        if least < limit and plan_swap(s, order, target, NONE):
            return 2
        other = s.nodes[target].first
        while other != NONE:
            spare = limit - _leaving_price(s, other, target)
            if least + (delivery_price(s, other, source) if control.timed else 0.0) < spare:
                spare -= _joining_price(s, other, source, order)
                if (
                    least < spare
                    and _joining_price(s, order, target, other) < spare
                    and plan_swap(s, order, target, other)
                ):
                    return 2
            other = s.nodes[other].next
            control.effort += _PARTNER_EFFORT
    return 0
