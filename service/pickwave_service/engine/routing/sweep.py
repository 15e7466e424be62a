"""Exact tours by a sweep over a list of walkways. `frontier` explains the states."""

import numpy as np

from pickwave_service.engine.kernels.decorators import NEVER, Record, inlined, kernel
from pickwave_service.engine.kernels.intrinsics import copy_record
from pickwave_service.engine.routing.frontier import (
    CLOSED,
    FROM_BOTH,
    FROM_END,
    FROM_START,
    ONCE,
    OPEN,
    SKIP,
    TWICE,
    WIDTH,
    operation,
)
from pickwave_service.engine.routing.tables import RoutingTables


@inlined
def set_walkway(step: Record, start_slot: int, end_slot: int, start: int, end: int) -> None:
    step.operation = operation(start_slot, end_slot)
    step.start, step.end = start, end


@inlined
def price_empty(step: Record, length: float) -> None:
    step.first = step.last = 0
    step.cost[SKIP], step.cost[ONCE], step.cost[TWICE] = 0.0, length, 2 * length


@inlined
def price_stops(
    routing: RoutingTables, warehouse: Record, step: Record, origin: float, length: float
) -> None:
    """Price each way to serve the step's stops, on a walkway that starts at y = `origin`."""
    nearest = farthest = routing.stops[warehouse.first_stop + routing.tour[step.first]].y - origin
    widest = -NEVER
    for at in range(step.first + 1, step.last):
        along = routing.stops[warehouse.first_stop + routing.tour[at]].y - origin
        if along - farthest > widest:
            widest, step.widest_gap = along - farthest, at
        farthest = along
    step.cost[ONCE], step.cost[TWICE] = length, 2 * length
    step.cost[FROM_START], step.cost[FROM_END] = 2 * farthest, 2 * (length - nearest)
    step.cost[FROM_BOTH] = 2 * (length - widest)


@inlined
def close_frontier(routing: RoutingTables, count: int, width: int) -> int:
    """Append steps that leave every junction behind, and return the new number of steps."""
    routing.status[0].width = width
    for slot in range(width):
        set_walkway(routing.steps[count + slot], slot, slot, 0, 0)
        price_empty(routing.steps[count + slot], NEVER)
    return count + width


@inlined
def _ways(step: Record) -> range:
    return range(ONCE, FROM_BOTH + 1) if step.last > step.first else range(SKIP, TWICE + 1)


@kernel
def sweep(routing: RoutingTables, step_count: int) -> float:
    """The length of the shortest tour over `routing.steps`. Each step fills a row of `reached`."""
    status, reached = routing.status[0], routing.reached
    state_count = np.int64(routing.transition_counts[operation(0, 1), SKIP, status.width])
    for state in range(state_count):
        reached[0, state] = NEVER
    reached[0, OPEN] = 0.0
    for number in range(step_count):
        step, before, after = routing.steps[number], reached[number], reached[number + 1]
        for state in range(state_count):
            after[state] = NEVER
        for way in _ways(step):
            cost, pairs = step.cost[way], routing.transitions[step.operation, way]
            count = routing.transition_counts[step.operation, way, status.width] * (cost < NEVER)
            for at in range(count):
                after[pairs[at, 1]] = min(after[pairs[at, 1]], before[pairs[at, 0]] + cost)
    status.effort += step_count * (10 + 2 * state_count)
    return float(reached[step_count, CLOSED])


@kernel
def _way_into(routing: RoutingTables, number: int, state: int) -> tuple[int, int]:
    """The state before a step of the last sweep, and the way from it, that led to `state`."""
    step, best, best_state, best_way = routing.steps[number], NEVER, 0, 0
    for way in _ways(step):
        pairs = routing.transitions[step.operation, way]
        for at in range(routing.transition_counts[step.operation, way, routing.status[0].width]):
            cost = routing.reached[number, pairs[at, 0]] + step.cost[way]
            if pairs[at, 1] == state and cost < best:
                best, best_state, best_way = cost, pairs[at, 0], way
    return best_state, best_way


@inlined
def _add_leg(routing: RoutingTables, at: int, start: int, end: int, first: int, last: int) -> int:
    routing.links[at], routing.links[at + 1] = start, end
    routing.links[at + 2], routing.links[at + 3] = first, last
    return at + 4


@kernel
def _list_legs(routing: RoutingTables, step_count: int) -> int:
    """Write the last sweep's legs into `links`: start, end, first stop, last stop."""
    state, at = CLOSED, 0
    for number in range(step_count - 1, -1, -1):
        state, way = _way_into(routing, number, state)
        step = routing.steps[number]
        if way in (ONCE, TWICE):
            at = _add_leg(routing, at, step.start, step.end, step.first, step.last)
            if way == TWICE:
                at = _add_leg(routing, at, step.start, step.end, step.first, step.first)
        elif way != SKIP:
            turn = step.last if way == FROM_START else step.first
            turn = step.widest_gap if way == FROM_BOTH else turn
            if way != FROM_END:
                at = _add_leg(routing, at, step.start, step.start, step.first, turn)
            if way != FROM_START:
                at = _add_leg(routing, at, step.end, step.end, turn, step.last)
    return at


@kernel
def order_swept_stops(routing: RoutingTables, step_count: int) -> int:
    """Put `routing.tour` in the order of the last sweep's circuit (Hierholzer). Return its size."""
    links = routing.links
    bottom = top = _list_legs(routing, step_count)
    walked = written = bottom + 2 * step_count
    junction = links[0]
    while True:
        leg = 0
        while leg < bottom and not (
            links[leg] >= 0 and (links[leg] == junction or links[leg + 1] == junction)
        ):
            leg += 4
        if leg < bottom:
            links[top] = leg
            top += 1
            start, end = links[leg], links[leg + 1]
            junction = start + end - junction
            links[leg] = -1 - start
        elif top > bottom:
            top -= 1
            leg = links[top]
            start, end, first, last = (
                -1 - links[leg],
                links[leg + 1],
                links[leg + 2],
                links[leg + 3],
            )
            for at in range(first, last):
                links[written] = routing.tour[at if junction == start else first + last - 1 - at]
                written += 1
            junction = start + end - junction
        else:
            break
    for at in range(written - walked):
        routing.tour[at] = links[walked + at]
    return int(written - walked)


@kernel
def lay_graph_steps(routing: RoutingTables, warehouse: Record, stop_count: int) -> int:
    """Lay the tour's stops on a narrow graph's walkways. Return the number of steps."""
    at = 0
    for number in range(warehouse.step_count):
        copy_record(routing.steps[number], routing.graph_steps[warehouse.first_step + number])
        step, first = routing.steps[number], at
        while (
            at < stop_count
            and routing.stops[warehouse.first_stop + routing.tour[at]].block == number
        ):
            at += 1
        if at > first:
            step.first, step.last = first, at
            price_stops(routing, warehouse, step, 0.0, step.length_m)
        else:
            price_empty(step, step.length_m)
    return close_frontier(routing, warehouse.step_count, WIDTH)
