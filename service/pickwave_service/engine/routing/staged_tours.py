"""Tours under sequence classes, one-way aisles and a drop-off point. `visits` explains stages.

The visits in `routing.tour` are joined into runs, and each run is a node of `staged_paths`.
"""

import numpy as np

from pickwave_service.engine.kernels.decorators import NEVER, Record, inlined, kernel, pasted
from pickwave_service.engine.routing.aisle_legs import aisle_leg
from pickwave_service.engine.routing.staged_paths import (
    improve,
    insert_rest,
    shortest_path,
    spread,
    trace_path,
)
from pickwave_service.engine.routing.tables import (
    BEST,
    BLOCKS,
    EXACT_STOPS,
    EXACT_STOPS_IN_PLAN,
    MOST_NODES,
    PATH,
    SPREAD,
    RoutingTables,
)

# A heuristic path starts as the shortest through this many nodes of each stage. A plan's path is
# the best of those from each size up to the second.
_SKELETON, _LARGEST_SKELETON = 7, EXACT_STOPS_IN_PLAN


@inlined
def _visit(routing: RoutingTables, warehouse: Record, at: int) -> Record:
    return routing.visits[np.uint64(warehouse.first_visit + routing.tour[np.uint64(at)])]


@inlined
def _leg(routing: RoutingTables, warehouse: Record, start: Record, end: Record) -> float:
    if warehouse.kind <= BLOCKS:
        return aisle_leg(start, end)
    row = warehouse.first_number + start.stop * warehouse.stop_count
    return float(routing.numbers[row + end.stop])


@kernel
def leg_between(routing: RoutingTables, warehouse: Record, start: int, end: int) -> float:
    """Between two places in `routing.tour`."""
    return _leg(
        routing, warehouse, _visit(routing, warehouse, start), _visit(routing, warehouse, end)
    )


@pasted
def _join_runs(routing: RoutingTables, warehouse: Record, visit_count: int) -> int:
    """Join each visit to the one before it, if no walk can get there without passing that one.

    That holds along a one-way aisle, unless the stage may begin between the two. Lists the runs in
    `routing.links`, and returns how many there are.
    """
    count = stage_start = earlier_start = 0
    for at in range(visit_count):
        visit, before = _visit(routing, warehouse, at), _visit(routing, warehouse, max(at - 1, 0))
        if visit.stage != before.stage:
            earlier_start, stage_start = stage_start, at
        joins = at > stage_start and visit.x == before.x and visit.entry_y == before.entry_y
        joins &= visit.exit_y == visit.other_exit_y == before.exit_y != visit.entry_y
        for earlier in range(earlier_start, stage_start if joins else 0):
            other = _visit(routing, warehouse, earlier)
            joins &= other.x != visit.x or (other.y - before.y) * (visit.y - other.y) < 0
        if not joins:
            run = routing.runs[count]
            run.first, run.stage, run.length_m = at, visit.stage, 0.0
            routing.links[count], count = count, count + 1
        run = routing.runs[count - 1]
        run.last, run.length_m = at, run.length_m + joins * abs(visit.y - before.y)
    return count


@pasted
def _chain_nearest(routing: RoutingTables, warehouse: Record, count: int) -> None:
    """Order the runs so that each is the nearest of its stage to the one before it."""
    links, runs = routing.links, routing.runs
    for place in range(1, count - 1):
        at, nearest, least_m = place, place, NEVER
        while runs[links[at]].stage == runs[links[place]].stage:
            start, end = runs[links[place - 1]].last, runs[links[at]].first
            leg_m = leg_between(routing, warehouse, start, end)
            if leg_m < least_m:
                nearest, least_m = at, leg_m
            at += 1
        links[place], links[nearest] = links[nearest], links[place]
        routing.status[0].effort += 10 * (at - place)


@pasted
def _lay_nodes(routing: RoutingTables, warehouse: Record, offset: int, count: int) -> int:
    """Make nodes of `count` runs from `offset` on. Returns the number of their stages.

    A leg includes the run that it leads to.
    """
    links, runs, starts, stage_count = routing.links, routing.runs, routing.stage_starts, 0
    for node in range(count):
        routing.paths[SPREAD, node] = node
        stage = runs[links[offset + node]].stage
        if node < 2 or node == count - 1 or stage != runs[links[offset + node - 1]].stage:
            starts[stage_count], stage_count = node, stage_count + 1
    starts[stage_count], stage = count, 0
    for node in range(1, count):
        stage += node == starts[stage + 1]
        run = runs[links[offset + node]]
        end = _visit(routing, warehouse, run.first)
        for source in range(starts[stage - 1], starts[stage + 1]):
            start = _visit(routing, warehouse, runs[np.uint32(links[offset + source])].last)
            routing.legs[source, node] = _leg(routing, warehouse, start, end) + run.length_m
        routing.status[0].effort += 10 * (starts[stage + 1] - starts[stage - 1])
    return stage_count


@pasted
def _find_path(routing: RoutingTables, stage_count: int, in_plan: bool) -> float:
    """The length of a short path, or else a lower bound. For a plan, the row BEST has the path."""
    starts, status, paths, largest = routing.stage_starts, routing.status[0], routing.paths, 1
    for stage in range(stage_count):
        largest = max(largest, starts[stage + 1] - starts[stage])
    least = most = largest
    if largest > (EXACT_STOPS_IN_PLAN if in_plan else EXACT_STOPS):
        status.inexact_tours += 1
        # The shortest path through some of the nodes is a lower bound.
        least = EXACT_STOPS if status.lower_bounds else _SKELETON
        most = _LARGEST_SKELETON if in_plan else least
        for stage in range(1, stage_count - 1):
            spread(routing, starts[stage], starts[stage + 1])
    shortest_m = np.inf
    for size in range(least, most + 1):
        length_m = shortest_path(routing, stage_count, size)
        if not in_plan and (size == largest or status.lower_bounds):
            return length_m
        trace_path(routing, stage_count, size)
        if size < largest:
            for stage in range(1, stage_count - 1):
                insert_rest(routing, starts[stage], starts[stage] + size, starts[stage + 1])
            improved = True
            while improved:
                improved = False
                for stage in range(1, stage_count - 1):
                    improved |= improve(routing, starts[stage], starts[stage + 1], 1e-9 * length_m)
            length_m = 0.0
            for node in range(1, starts[stage_count]):
                length_m += routing.legs[paths[PATH, node - 1], paths[PATH, node]]
        if length_m < shortest_m:
            shortest_m = length_m
            for node in range(starts[stage_count]):
                paths[BEST, node] = paths[PATH, node]
    return float(shortest_m)


@kernel
def staged_length(
    routing: RoutingTables, warehouse: Record, visit_count: int, in_plan: bool
) -> float:
    """Metres from the first visit to the last. For a plan, it sorts `routing.links`."""
    links, status = routing.links, routing.status[0]
    count = _join_runs(routing, warehouse, visit_count)
    # Runs that are too many for the table are thinned out for a bound, or taken piece by piece.
    if count > MOST_NODES:
        status.inexact_tours += 1
        if status.lower_bounds:
            for node in range(MOST_NODES):
                links[node] = node * (count - 1) // (MOST_NODES - 1)
            count = MOST_NODES
        else:
            _chain_nearest(routing, warehouse, count)
    length_m = 0.0
    for offset in range(0, count - 1, MOST_NODES - 1):
        size = min(MOST_NODES, count - offset)
        length_m += _find_path(routing, _lay_nodes(routing, warehouse, offset, size), in_plan)
        for node in range(size if in_plan else 0):
            links[count + node] = links[offset + routing.paths[BEST, node]]
        for node in range(size if in_plan else 0):
            links[offset + node] = links[count + node]
    return length_m


@pasted
def order_visits(routing: RoutingTables, count: int) -> None:
    """Put `routing.tour` in the order that `staged_length` found."""
    links, written, at = routing.links, 0, 0
    while written < count:
        run, at = routing.runs[links[at]], at + 1
        for member in range(run.first, run.last + 1):
            links[count + written], written = routing.tour[member], written + 1
    for member in range(count):
        routing.tour[member] = links[count + member]
