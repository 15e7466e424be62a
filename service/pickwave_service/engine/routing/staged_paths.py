"""Short paths over a table of legs, through nodes in stages: the clustered TSP in a given order.

`routing.stage_starts` has each stage's first node, and then the number of nodes. The first stage
and the last have one node each. `routing.legs` is filled within a stage, and on to the next.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import NEVER, inlined, kernel
from pickwave_service.engine.kernels.lanes import LANES, lesser, load_plus, store_lanes
from pickwave_service.engine.routing.tables import PATH, SPREAD, RoutingTables

# `routing.costs` starts with one stage's legs. Then, for each stage and each set of its nodes, a
# row has the best path through that set and on to each other node.
_FIRST_PATH = LANES**2
# Of two runs that change places, one is at most this long.
_LONGEST_MOVED_RUN = 8


@kernel
def spread(routing: RoutingTables, first: int, end: int) -> None:
    """Order a stage's nodes so that each is the farthest from those before it."""
    legs, nodes, nearest = routing.legs, routing.paths[SPREAD], routing.costs
    for place in range(first, end):
        farthest, newest = place, nodes[place - 1]
        for at in range(place, end):
            away = legs[newest, nodes[at]] + (legs[nodes[at], newest] if place > first else 0.0)
            nearest[at] = min(nearest[at], away) if place > first + 1 else away
            if nearest[at] > nearest[farthest]:
                farthest = at
        nodes[place], nodes[farthest] = nodes[farthest], nodes[place]
        nearest[farthest] = nearest[place]
    routing.status[0].effort += 4 * (end - first) ** 2


@inlined
def _ending_at(costs: NDArray[np.float64], base: int, visited: int, last: int) -> float:
    """The best path through a set of a stage's nodes that ends at `last`, which is one of them."""
    return float(costs[np.uint64(base + LANES * (visited ^ (1 << last)) + last)])


@kernel
def shortest_path(routing: RoutingTables, stage_count: int, most: int) -> float:
    """Held-Karp, stage by stage, over the first `most` of each stage's spread nodes."""
    legs, costs, starts = routing.legs, routing.costs, routing.stage_starts
    nodes, base, size = routing.paths[SPREAD], _FIRST_PATH, 1
    costs[base] = 0.0
    for stage in range(1, stage_count):
        earlier, earlier_base, first = size, base, starts[stage]
        base, size = base + (LANES << size), min(starts[stage + 1] - first, most)
        for onward in range(size):
            node, best = nodes[first + onward], np.inf
            for last in range(earlier):
                before_m = _ending_at(costs, earlier_base, (1 << earlier) - 1, last)
                best = min(best, before_m + legs[nodes[np.uint64(starts[stage - 1] + last)], node])
            costs[np.uint64(base + onward)] = best
            for last in range(size):
                costs[np.uint64(LANES * last + onward)] = legs[nodes[np.uint64(first + last)], node]
        for visited in range(1, (1 << size) - 1):
            lasts, onwards = visited, load_plus(costs, 0, np.inf)
            while lasts:
                last, lasts = trailing_zeros(lasts), lasts & (lasts - 1)
                through = load_plus(costs, LANES * last, _ending_at(costs, base, visited, last))
                onwards = lesser(onwards, through)
            store_lanes(costs, base + LANES * visited, onwards)
        routing.status[0].effort += 30 + 2 * size * (size + earlier) + (size << size) * 5 // 9
    return float(costs[base])


@kernel
def trace_path(routing: RoutingTables, stage_count: int, most: int) -> None:
    """Put the nodes that `shortest_path` just took at the start of their stages in the path."""
    legs, costs, starts = routing.legs, routing.costs, routing.stage_starts
    nodes, path, base = routing.paths[SPREAD], routing.paths[PATH], _FIRST_PATH
    for stage in range(stage_count - 1):
        base += LANES << min(starts[stage + 1] - starts[stage], most)
    following = nodes[starts[stage_count - 1]]
    path[starts[stage_count - 1]] = following
    for stage in range(stage_count - 2, -1, -1):
        first = starts[stage]
        size = min(starts[stage + 1] - first, most)
        base, visited = base - (LANES << size), (1 << size) - 1
        for place in range(size - 1, -1, -1):
            best, chosen, lasts = np.inf, 0, visited
            while lasts:
                last, lasts = trailing_zeros(lasts), lasts & (lasts - 1)
                through = _ending_at(costs, base, visited, last)
                through += legs[nodes[first + last], following]
                if through < best:
                    best, chosen = through, last
            visited, following = visited ^ (1 << chosen), nodes[first + chosen]
            path[first + place] = following


@kernel
def insert_rest(routing: RoutingTables, first: int, placed: int, end: int) -> None:
    """Put each of a stage's spread nodes from `placed` on where it adds least to the path."""
    legs, path = routing.legs, routing.paths[PATH]
    for size in range(placed, end):
        node, best, place = routing.paths[SPREAD, size], NEVER, size
        path[size] = path[end]
        for at in range(first, size + 1):
            added = legs[path[at - 1], node] + legs[node, path[at]] - legs[path[at - 1], path[at]]
            if added < best:
                best, place = added, at
        for at in range(size, place, -1):
            path[at] = path[at - 1]
        path[place] = node


@kernel
def _reverse(routing: RoutingTables, first: int, end: int) -> None:
    path, last = routing.paths[PATH], end - 1
    while first < last:
        path[first], path[last] = path[last], path[first]
        first, last = first + 1, last - 1


@kernel
def improve(routing: RoutingTables, first: int, end: int, least_gain: float) -> bool:
    """One pass over a stage: reverse a run (2-opt), or let two runs change places (3-opt)."""
    legs, path, improved = routing.legs, routing.paths[PATH], False
    for start in range(first, end - 1):
        before, head = path[start - 1], path[start]
        best, best_middle, best_end, turning = least_gain, 0, 0, 0.0
        for middle in range(start + 1, end):
            tail, second = path[middle - 1], path[middle]
            opened = legs[before, head] - legs[before, second]
            turning += legs[tail, second] - legs[second, tail]
            after = path[middle + 1]
            gain = opened + turning + legs[second, after] - legs[head, after]
            if gain > best:
                best, best_middle, best_end = gain, start, middle + 1
            opened += legs[tail, second]
            reach = end if middle - start <= _LONGEST_MOVED_RUN else middle + _LONGEST_MOVED_RUN
            for at in range(middle, min(reach, end)):
                last, after = path[np.uint64(at)], path[np.uint64(at + 1)]
                gain = opened + legs[last, after] - legs[last, head] - legs[tail, after]
                if gain > best:
                    best, best_middle, best_end = gain, middle, at + 1
        if best_end:
            if best_middle > start:
                _reverse(routing, start, best_middle)
                _reverse(routing, best_middle, best_end)
            _reverse(routing, start, best_end)
            improved = True
    size = end - first
    routing.status[0].effort += size * size * (4 + min(size, 3 * _LONGEST_MOVED_RUN) // 2)
    return improved
