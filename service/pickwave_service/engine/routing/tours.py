"""The tour of a set of orders in one warehouse: its length, and the order of its stops."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from pickwave_service.engine.kernels.addresses import address_of, call_at
from pickwave_service.engine.kernels.decorators import Record, entry, inlined, kernel, pasted
from pickwave_service.engine.kernels.intrinsics import by_reference
from pickwave_service.engine.routing.aisle_tours import lay_aisle_steps, one_block_length
from pickwave_service.engine.routing.network_tours import (
    distance,
    held_karp,
    improved_length,
    least_length,
)
from pickwave_service.engine.routing.staged_tours import leg_between, order_visits, staged_length
from pickwave_service.engine.routing.sweep import lay_graph_steps, order_swept_stops, sweep
from pickwave_service.engine.routing.tables import (
    BESIDE_DOCK,
    BLOCKS,
    EXACT_STOPS,
    EXACT_STOPS_IN_PLAN,
    NARROW_GRAPH,
    ONE_BLOCK,
    RoutingTables,
)

Orders = NDArray[np.int32]

# Up to this many stops, the dock included, Held-Karp is quicker than a sweep of a whole graph.
_SHORT_TOUR = 8


@inlined
def remembered_length(routing: RoutingTables, key: np.uint64) -> float:
    """Negative if the tour with this key is not in the memo."""
    memo = routing.memo[key & np.uint64(len(routing.memo) - 1)]
    return 0.0 if key == 0 else memo.length_m if memo.key == key else -1.0


@inlined
def tour_length(routing: RoutingTables, warehouse: int, orders: Orders, count: int) -> float:
    """Metres for the first `count` orders.

    A tour too long to solve gets a heuristic length, or with `status.lower_bounds` a lower bound.
    """
    key = np.uint64(0)
    for at in range(count):
        key ^= routing.parts[orders[at], warehouse].key
    if key == 0:
        return 0.0
    memo = routing.memo[key & np.uint64(len(routing.memo) - 1)]
    if memo.key != key:
        arguments = routing, np.int64(warehouse), orders, np.int64(count)
        length_m = call_at(routing.status[0].measurer, arguments)
        memo.key, memo.length_m = key, length_m
    return float(memo.length_m)


@kernel
def _measure(routing: RoutingTables, number: int, orders: Orders, count: int) -> float:
    warehouse = routing.warehouses[number]
    spurs_m = warehouse.spur_m + warehouse.end_spur_m
    if warehouse.visit_count:
        visit_count = _gather(routing, number, orders, count, True)
        first, last = routing.tour[1], routing.tour[visit_count - 2]
        visits = routing.visits[warehouse.first_visit :]
        if warehouse.directed or visits[first].stage != visits[last].stage:
            return float(spurs_m + staged_length(routing, warehouse, visit_count, False))
    stop_count = _gather(routing, number, orders, count, False)
    if warehouse.kind == ONE_BLOCK:
        return float(spurs_m + one_block_length(routing, warehouse, stop_count))
    step_count = _lay_steps(routing, warehouse, stop_count)
    if step_count:
        return float(spurs_m + sweep(routing, step_count))
    stop_count = _start_at_dock(routing, warehouse, stop_count)
    return float(spurs_m + _solve_network(routing, warehouse, stop_count, EXACT_STOPS))


@entry
def link_measurer(tables: RoutingTables, orders: Orders) -> None:
    """Makes new tables ready for `tour_length`. `orders` only shows the type that it passes."""
    routing = by_reference(tables)
    routing.status[0].measurer = address_of(_measure, (routing, len(orders), orders, len(orders)))


@inlined
def _mark(routing: RoutingTables, stop: int) -> None:
    routing.marks[stop >> 6] |= np.uint64(1) << np.uint64(stop & 63)


@kernel
def _gather(routing: RoutingTables, number: int, orders: Orders, count: int, staged: bool) -> int:
    """Put the orders' stops and the dock into `routing.tour`, sorted, and return how many.

    If `staged`, put their visits there, between those of the dock and the drop-off.
    """
    warehouse, size = routing.warehouses[number], 0
    listed = routing.part_visits if staged else routing.part_stops
    most = warehouse.visit_count if staged else warehouse.stop_count
    _mark(routing, 0 if staged else warehouse.dock - warehouse.dock_margin)
    _mark(routing, 0 if staged else warehouse.dock)
    _mark(routing, most - 1 if staged else warehouse.dock + warehouse.dock_margin)
    for member in range(count):
        part = routing.parts[orders[member], number]
        for at in range(part.first, part.last):
            _mark(routing, listed[at])
    for word in range((most + 63) >> 6):
        bits, routing.marks[word] = routing.marks[word], 0
        while bits:
            routing.tour[size] = 64 * word + np.int64(trailing_zeros(bits))
            bits &= bits - np.uint64(1)
            size += 1
    routing.status[0].effort += 60 + 12 * size + most // 64
    return size


@pasted
def _lay_steps(routing: RoutingTables, warehouse: Record, stop_count: int) -> int:
    if warehouse.kind <= BLOCKS:
        return lay_aisle_steps(routing, warehouse, stop_count)
    if warehouse.kind == NARROW_GRAPH and stop_count > _SHORT_TOUR:
        return lay_graph_steps(routing, warehouse, stop_count)
    return 0


@kernel
def _start_at_dock(routing: RoutingTables, warehouse: Record, count: int) -> int:
    """Rotate the tour to start at the dock, without the dummy stops. Return its size."""
    dock_at = size = 0
    for at in range(count):
        routing.links[at] = routing.tour[at]
        if routing.tour[at] == warehouse.dock:
            dock_at = at
    for at in range(count):
        stop = routing.links[(dock_at + at) % count]
        if routing.stops[warehouse.first_stop + stop].block != BESIDE_DOCK:
            routing.tour[size] = stop
            size += 1
    return size


@pasted
def _solve_network(
    routing: RoutingTables, warehouse: Record, count: int, exact_stops: int
) -> float:
    if count <= exact_stops + 1:
        return held_karp(routing, warehouse, count)
    routing.status[0].inexact_tours += 1
    if routing.status[0].lower_bounds:
        return least_length(routing, warehouse, count)
    return improved_length(routing, warehouse, count)


@entry
def walk(
    tables: RoutingTables, number: int, orders: Orders, staged: bool, walked_m: NDArray[np.float64]
) -> int:
    """Put the stops in walking order into `routing.tour`, the dock's first, and return how many.

    If `staged`, they are visits. `walked_m` gets the metres from the real dock to each of them,
    and then to the tour's end.
    """
    routing = by_reference(tables)
    warehouse = routing.warehouses[number]
    count = _gather(routing, number, orders, len(orders), staged)
    walked_m[0] = warehouse.spur_m
    if staged:
        staged_length(routing, warehouse, count, True)
        order_visits(routing, count)
        for at in range(1, count):
            walked_m[at] = walked_m[at - 1] + leg_between(routing, warehouse, at - 1, at)
        walked_m[count - 1] += warehouse.end_spur_m
        return count - 1
    step_count = _lay_steps(routing, warehouse, count)
    if step_count:
        sweep(routing, step_count)
        count = order_swept_stops(routing, step_count)
    count = _start_at_dock(routing, warehouse, count)
    if not step_count:
        _solve_network(routing, warehouse, count, EXACT_STOPS_IN_PLAN)
    for at in range(count):
        leg = distance(routing, warehouse, routing.tour[at], routing.tour[(at + 1) % count])
        walked_m[at + 1] = walked_m[at] + leg
    walked_m[count] += warehouse.end_spur_m
    return count


@entry
def measure_tours(
    tables: RoutingTables, orders: Orders, starts: NDArray[np.int64], lengths: NDArray[np.float64]
) -> None:
    """Fill `lengths` by batch and warehouse, for batches that lie end to end in `orders`."""
    routing = by_reference(tables)
    for batch in range(len(lengths)):
        members = orders[starts[batch] : starts[batch + 1]]
        for warehouse in range(len(routing.warehouses)):
            lengths[batch, warehouse] = tour_length(routing, warehouse, members, len(members))
