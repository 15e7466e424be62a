"""Exact tours by a sweep over a list of walkways. `frontier` explains the states."""

from pickwave_service.intrinsics import copy_record
from pickwave_service.kernels import NEVER, Record, inlined, kernel
from pickwave_service.routing.frontier import (
    CLOSED,
    FROM_BOTH,
    FROM_END,
    FROM_START,
    MOST_STATES,
    ONCE,
    OPEN,
    SKIP,
    TWICE,
    WIDTH,
    operation,
)
from pickwave_service.routing.tables import Floor

# `links` holds two lists of live states, and then how each state was reached at each step.
_TRAIL = 2 * MOST_STATES


@inlined
def set_walkway(step: Record, start_slot: int, end_slot: int, start: int, end: int) -> None:
    step.operation = operation(start_slot, end_slot)
    step.start, step.end = start, end


@inlined
def price_empty(step: Record, length: float) -> None:
    step.first = step.last = 0
    step.cost[SKIP], step.cost[ONCE], step.cost[TWICE] = 0.0, length, 2 * length


@inlined
def price_stops(floor: Floor, site: Record, step: Record, origin: float, length: float) -> None:
    """Price each way to serve the step's stops, on a walkway that starts at y = `origin`."""
    nearest = farthest = floor.stops[site.first_stop + floor.tour[step.first]].y - origin
    widest = -NEVER
    for at in range(step.first + 1, step.last):
        along = floor.stops[site.first_stop + floor.tour[at]].y - origin
        if along - farthest > widest:
            widest, step.widest_gap = along - farthest, at
        farthest = along
    step.cost[ONCE], step.cost[TWICE] = length, 2 * length
    step.cost[FROM_START], step.cost[FROM_END] = 2 * farthest, 2 * (length - nearest)
    step.cost[FROM_BOTH] = 2 * (length - widest)


@inlined
def close_frontier(floor: Floor, count: int) -> int:
    """Append steps that leave every junction behind, and return the new number of steps."""
    for slot in range(WIDTH):
        set_walkway(floor.steps[count + slot], slot, slot, 0, 0)
        price_empty(floor.steps[count + slot], NEVER)
    return count + WIDTH


@kernel
def sweep(floor: Floor, step_count: int) -> float:
    """The length of the shortest tour over `floor.steps`."""
    costs, links = floor.costs, floor.links
    for state in range(2 * MOST_STATES):
        costs[state] = NEVER
    here, there, live, visited = 0, MOST_STATES, 1, 0
    costs[OPEN], links[0] = 0.0, OPEN
    for number in range(step_count):
        step, reached = floor.steps[number], 0
        trail = _TRAIL + number * MOST_STATES
        first_way, last_way = (ONCE, FROM_BOTH) if step.last > step.first else (SKIP, TWICE)
        for index in range(live):
            state = links[here + index]
            so_far, costs[here + state] = costs[here + state], NEVER
            for way in range(first_way, last_way + 1):
                following = floor.transitions[step.operation, state, way]
                cost = so_far + step.cost[way]
                if following >= 0 and cost < costs[there + following]:
                    if costs[there + following] == NEVER:
                        links[there + reached] = following
                        reached += 1
                    costs[there + following] = cost
                    links[trail + following] = 8 * state + way
        visited += live
        here, there, live = there, here, reached
    floor.status[0].effort += 14 * visited
    return float(costs[here + CLOSED])


@inlined
def _add_leg(floor: Floor, at: int, start: int, end: int, first: int, last: int) -> int:
    floor.links[at], floor.links[at + 1] = start, end
    floor.links[at + 2], floor.links[at + 3] = first, last
    return at + 4


@kernel
def _list_legs(floor: Floor, step_count: int, at: int) -> int:
    """Write the last sweep's legs from `links[at]` on: start, end, first stop, last stop."""
    state = CLOSED
    for number in range(step_count - 1, -1, -1):
        state, way = divmod(floor.links[_TRAIL + number * MOST_STATES + state], 8)
        step = floor.steps[number]
        if way in (ONCE, TWICE):
            at = _add_leg(floor, at, step.start, step.end, step.first, step.last)
            if way == TWICE:
                at = _add_leg(floor, at, step.start, step.end, step.first, step.first)
        elif way != SKIP:
            turn = step.last if way == FROM_START else step.first
            turn = step.widest_gap if way == FROM_BOTH else turn
            if way != FROM_END:
                at = _add_leg(floor, at, step.start, step.start, step.first, turn)
            if way != FROM_START:
                at = _add_leg(floor, at, step.end, step.end, turn, step.last)
    return at


@kernel
def order_swept_stops(floor: Floor, step_count: int) -> int:
    """Put `floor.tour` in the order of the last sweep's circuit (Hierholzer). Return its size."""
    links = floor.links
    first_leg = _TRAIL + step_count * MOST_STATES
    bottom = top = _list_legs(floor, step_count, first_leg)
    walked = written = bottom + 2 * step_count
    junction = links[first_leg]
    while True:
        leg = first_leg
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
                links[written] = floor.tour[at if junction == start else first + last - 1 - at]
                written += 1
            junction = start + end - junction
        else:
            break
    for at in range(written - walked):
        floor.tour[at] = links[walked + at]
    return int(written - walked)


@kernel
def lay_graph_steps(floor: Floor, site: Record, stop_count: int) -> int:
    """Lay the tour's stops on a narrow graph's walkways. Return the number of steps."""
    at = 0
    for number in range(site.step_count):
        copy_record(floor.steps[number], floor.graph_steps[site.first_step + number])
        step, first = floor.steps[number], at
        while at < stop_count and floor.stops[site.first_stop + floor.tour[at]].block == number:
            at += 1
        if at > first:
            step.first, step.last = first, at
            price_stops(floor, site, step, 0.0, step.length_m)
        else:
            price_empty(step, step.length_m)
    return close_frontier(floor, site.step_count)
