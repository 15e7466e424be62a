"""The tour of a set of orders in one site: its length, and the order of its stops."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import Record, entry, inlined, kernel, pasted
from pickwave_service.engine.kernels.intrinsics import by_reference
from pickwave_service.engine.routing.aisle_tours import lay_aisle_steps, one_block_length
from pickwave_service.engine.routing.network_tours import (
    distance,
    held_karp,
    improved_length,
    length_floor,
)
from pickwave_service.engine.routing.sweep import lay_graph_steps, order_swept_stops, sweep
from pickwave_service.engine.routing.tables import (
    BESIDE_DOCK,
    BLOCKS,
    EXACT_STOPS,
    EXACT_STOPS_IN_PLAN,
    NARROW_GRAPH,
    ONE_BLOCK,
    Floor,
)

Orders = NDArray[np.int32]

# Up to this many stops, the dock included, Held-Karp is quicker than a sweep of a whole graph.
_SHORT_TOUR = 8


@inlined
def remembered_length(floor: Floor, key: np.uint64) -> float:
    """Negative if the tour with this key is not in the memo."""
    memo = floor.memo[key & np.uint64(len(floor.memo) - 1)]
    return 0.0 if key == 0 else memo.length_m if memo.key == key else -1.0


@pasted
def tour_length(floor: Floor, site: int, orders: Orders, count: int) -> float:
    """Metres for the first `count` orders. Exact where it can be: see `status.floors_only`."""
    key = np.uint64(0)
    for at in range(count):
        key ^= floor.parts[orders[at], site].key
    if key == 0:
        return 0.0
    memo = floor.memo[key & np.uint64(len(floor.memo) - 1)]
    if memo.key != key:
        memo.key, memo.length_m = key, _measure(floor, site, orders, count)
    return float(memo.length_m)


@kernel
def _measure(floor: Floor, number: int, orders: Orders, count: int) -> float:
    site = floor.sites[number]
    stop_count = _gather(floor, number, orders, count)
    if site.kind == ONE_BLOCK:
        return float(2 * site.spur_m + one_block_length(floor, site, stop_count))
    step_count = _lay_steps(floor, site, stop_count)
    if step_count:
        return float(2 * site.spur_m + sweep(floor, step_count))
    stop_count = _start_at_dock(floor, site, stop_count)
    return float(2 * site.spur_m + _solve_network(floor, site, stop_count, EXACT_STOPS))


@inlined
def _mark(floor: Floor, stop: int) -> None:
    floor.marks[stop >> 6] |= np.uint64(1) << np.uint64(stop & 63)


@kernel
def _gather(floor: Floor, number: int, orders: Orders, count: int) -> int:
    """Put the orders' stops and the dock into `floor.tour`, sorted, and return how many."""
    site, size = floor.sites[number], 0
    for stop in range(site.dock - site.dock_margin, site.dock + site.dock_margin + 1):
        _mark(floor, stop)
    for member in range(count):
        part = floor.parts[orders[member], number]
        for at in range(part.first, part.last):
            _mark(floor, floor.part_stops[at])
    for word in range((site.stop_count + 63) >> 6):
        bits, floor.marks[word] = floor.marks[word], 0
        while bits:
            floor.tour[size] = 64 * word + np.int64(trailing_zeros(bits))
            bits &= bits - np.uint64(1)
            size += 1
    floor.status[0].effort += 60 + 12 * size + site.stop_count // 64
    return size


@pasted
def _lay_steps(floor: Floor, site: Record, stop_count: int) -> int:
    if site.kind <= BLOCKS:
        return lay_aisle_steps(floor, site, stop_count)
    if site.kind == NARROW_GRAPH and stop_count > _SHORT_TOUR:
        return lay_graph_steps(floor, site, stop_count)
    return 0


@kernel
def _start_at_dock(floor: Floor, site: Record, count: int) -> int:
    """Rotate the tour to start at the dock, without the marks beside it. Return its size."""
    dock_at = size = 0
    for at in range(count):
        floor.links[at] = floor.tour[at]
        if floor.tour[at] == site.dock:
            dock_at = at
    for at in range(count):
        stop = floor.links[(dock_at + at) % count]
        if floor.stops[site.first_stop + stop].block != BESIDE_DOCK:
            floor.tour[size] = stop
            size += 1
    return size


@pasted
def _solve_network(floor: Floor, site: Record, count: int, exact_stops: int) -> float:
    if count <= exact_stops + 1:
        return held_karp(floor, site, count)
    floor.status[0].inexact_tours += 1
    if floor.status[0].floors_only:
        return length_floor(floor, site, count)
    return improved_length(floor, site, count)


@entry
def walk(tables: Floor, number: int, orders: Orders, walked_m: NDArray[np.float64]) -> int:
    """Put the stops in walking order into `floor.tour`, the dock's first, and return how many.

    `walked_m` gets the metres from the real dock to each of them, and then back to it.
    """
    floor = by_reference(tables)
    site = floor.sites[number]
    count = _gather(floor, number, orders, len(orders))
    step_count = _lay_steps(floor, site, count)
    if step_count:
        sweep(floor, step_count)
        count = order_swept_stops(floor, step_count)
    count = _start_at_dock(floor, site, count)
    if not step_count:
        _solve_network(floor, site, count, EXACT_STOPS_IN_PLAN)
    walked_m[0] = site.spur_m
    for at in range(count):
        leg = distance(floor, site, floor.tour[at], floor.tour[(at + 1) % count])
        walked_m[at + 1] = walked_m[at] + leg
    walked_m[count] += site.spur_m
    return count


@entry
def measure_tours(
    tables: Floor, orders: Orders, starts: NDArray[np.int64], lengths: NDArray[np.float64]
) -> None:
    """Fill `lengths` by batch and site, for batches that lie end to end in `orders`."""
    floor = by_reference(tables)
    for batch in range(len(lengths)):
        members = orders[starts[batch] : starts[batch + 1]]
        for site in range(len(floor.sites)):
            lengths[batch, site] = tour_length(floor, site, members, len(members))
