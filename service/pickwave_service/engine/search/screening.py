"""Judges an exchange of orders by an estimate, before anything is edited or timed.

Nearly all exchanges are bad, and this finds that out in a fraction of the time.
"""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import NEVER, Record, inlined, kernel, pasted
from pickwave_service.engine.routing.tables import Floor
from pickwave_service.engine.routing.tours import remembered_length, tour_length
from pickwave_service.engine.search.estimates import (
    delivery_price,
    release_wait_s,
    second_price,
    walking_price,
)
from pickwave_service.engine.search.state import NONE, State, tour_of
from pickwave_service.engine.search.tour_signatures import sketch_of, sketched_m, united

_SKETCH_EFFORT = 40


@kernel
def _without_walking(s: State, count: int) -> float:
    """The estimate for the orders' new delivery times, their lines and their loads."""
    control, estimate = s.control[0], 0.0
    for at in range(count):
        change = s.changes[at]
        if change.size == 0:
            return -NEVER  # One batch fewer saves more than this can tell.
        estimate += control.fine * change.more_overload
        for side in range(4 if control.timed else 0):
            order = change.orders[side]
            if order != NONE:
                effect = delivery_price(s, order, change.batch)
                for site in range(len(s.crews)):
                    picking_s = s.parts[order, site].lines * s.crews[site].line_s
                    if picking_s and side < 2 and s.orders[order].release_s:
                        picking_s += release_wait_s(s, order, change.batch, site)
                    effect += second_price(s, change.batch) * picking_s
                estimate += effect if side < 2 else -effect
    return estimate


@inlined
def _key(s: State, order: int, site: int) -> np.uint64:
    return np.uint64(0) if order == NONE else np.uint64(s.parts[order, site].key)


@kernel
def _list_members(s: State, change: Record, joined: bool, members: NDArray[np.int32]) -> int:
    count, order = 0, s.nodes[change.batch].first
    while order != NONE:
        if order != change.orders[2] and order != change.orders[3]:
            members[count], count = order, count + 1
        order = s.nodes[order].next
    for side in range(2 if joined else 0):
        if change.orders[side] != NONE:
            members[count], count = change.orders[side], count + 1
    return count


@inlined
def _new_key(s: State, change: Record, site: int, joined: bool) -> np.uint64:
    key = s.nodes[tour_of(s, change.batch, site)].key
    key ^= _key(s, change.orders[2], site) ^ _key(s, change.orders[3], site)
    if joined:
        key ^= _key(s, change.orders[0], site) ^ _key(s, change.orders[1], site)
    return np.uint64(key)


@kernel
def _sketched_growth(s: State, change: Record, site: int, kept: NDArray[np.int32]) -> float:
    union, orders = united(s, site, kept), change.orders
    after = union | sketch_of(s, orders[0], site) | sketch_of(s, orders[1], site)
    before = union | sketch_of(s, orders[2], site) | sketch_of(s, orders[3], site)
    return sketched_m(s, site, after) - sketched_m(s, site, before)


@kernel
def _sketched_walking(s: State, count: int, members: NDArray[np.int32]) -> float:
    estimate = 0.0
    for at in range(count):
        change = s.changes[at]
        size = _list_members(s, change, False, members)
        for site in range(len(s.crews)):
            tour, key = s.nodes[tour_of(s, change.batch, site)], _new_key(s, change, site, True)
            length_m = tour.length_m * (key != 0)
            if key != tour.key:
                length_m += _sketched_growth(s, change, site, members[:size]) if key else 0.0
                estimate += walking_price(s, change.batch, site, length_m, key != 0)
                estimate -= walking_price(s, change.batch, site, tour.length_m, tour.key != 0)
                s.control[0].effort += _SKETCH_EFFORT
            s.assumed_m[at, site] = length_m
    return estimate


@pasted
def is_promising(
    s: State, floor: Floor, count: int, limit: float, doubt: float, members: NDArray[np.int32]
) -> bool:
    """Whether the first `count` of `s.changes` are estimated to add less than `limit` to the loss.

    Tours are first sketched or, where they are quick, measured without the orders that leave,
    which is mostly remembered. Then they are measured in full, until the estimate is too high.
    """
    control, sketching = s.control[0], len(s.sketches) > 0
    estimate = _without_walking(s, count)
    if sketching:
        estimate += _sketched_walking(s, count, members)
    for joined in range(int(sketching), 0 if control.rough else 2):
        for at in range(count):
            change = s.changes[at]
            for site in range(len(s.crews)):
                if joined and estimate > limit + doubt:
                    return False
                tour = s.nodes[tour_of(s, change.batch, site)]
                key, length_m = _new_key(s, change, site, joined > 0), tour.length_m
                before_key = _new_key(s, change, site, sketching) if joined else tour.key
                before_m = s.assumed_m[at, site] if joined else tour.length_m
                if key != tour.key:
                    length_m = remembered_length(floor, key)
                    if length_m < 0:
                        size = _list_members(s, change, joined > 0, members)
                        length_m = tour_length(floor, site, members, size)
                if length_m != before_m or key != before_key:
                    estimate += walking_price(s, change.batch, site, length_m, key != 0)
                    estimate -= walking_price(s, change.batch, site, before_m, before_key != 0)
                s.assumed_m[at, site] = length_m
    return estimate <= limit
