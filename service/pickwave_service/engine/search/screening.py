"""Judges an exchange of orders by an estimate, before anything is edited or timed.

Nearly all exchanges are bad, and this finds that out in a fraction of the time.
"""

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.kernels.decorators import NEVER, Record, inlined, kernel, pasted
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.routing.tours import remembered_length, tour_length
from pickwave_service.engine.search.estimates import (
    delivery_price,
    picking_price,
    release_wait_s,
    walking_price,
)
from pickwave_service.engine.search.state import NONE, State, is_deferred, tour_of
from pickwave_service.engine.search.tour_signatures import signature_of, surrogate_m, united

_SURROGATE_EFFORT = 40


@kernel
def _without_walking(s: State, count: int) -> float:
    """The estimate for the orders' new delivery times, their lines and their loads."""
    control, estimate = s.control[0], 0.0
    for at in range(count):
        change = s.changes[at]
        if change.size == 0 and not is_deferred(s, change.batch):
            return -NEVER  # One batch fewer saves more than this can tell.
        estimate += control.penalty_weight * change.more_overload
        for side in range(4 if control.timed else 0):
            order = change.orders[side]
            if order != NONE:
                effect = delivery_price(s, order, change.batch)
                for warehouse in range(len(s.picker_groups)):
                    if s.parts[order, warehouse].lines:
                        waiting_s = 0.0
                        if side < 2 and s.orders[order].release_s:
                            waiting_s = release_wait_s(s, order, change.batch, warehouse)
                        effect += picking_price(s, order, change.batch, warehouse, waiting_s)
                estimate += effect if side < 2 else -effect
    return estimate


@inlined
def _key(s: State, order: int, warehouse: int) -> np.uint64:
    return np.uint64(0) if order == NONE else np.uint64(s.parts[order, warehouse].key)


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
def _new_key(s: State, change: Record, warehouse: int, joined: bool) -> np.uint64:
    key = s.nodes[tour_of(s, change.batch, warehouse)].key
    key ^= _key(s, change.orders[2], warehouse) ^ _key(s, change.orders[3], warehouse)
    if joined:
        key ^= _key(s, change.orders[0], warehouse) ^ _key(s, change.orders[1], warehouse)
    return np.uint64(key)


@kernel
def _estimated_growth(s: State, change: Record, warehouse: int, kept: NDArray[np.int32]) -> float:
    union, orders = united(s, warehouse, kept), change.orders
    after = union | signature_of(s, orders[0], warehouse) | signature_of(s, orders[1], warehouse)
    before = union | signature_of(s, orders[2], warehouse) | signature_of(s, orders[3], warehouse)
    return surrogate_m(s, warehouse, after) - surrogate_m(s, warehouse, before)


@kernel
def _estimated_walking(s: State, count: int, members: NDArray[np.int32]) -> float:
    estimate = 0.0
    for at in range(count):
        change = s.changes[at]
        size = _list_members(s, change, False, members)
        for warehouse in range(len(s.picker_groups)):
            tour, key = (
                s.nodes[tour_of(s, change.batch, warehouse)],
                _new_key(s, change, warehouse, True),
            )
            length_m = tour.length_m * (key != 0)
            if key != tour.key:
                length_m += _estimated_growth(s, change, warehouse, members[:size]) if key else 0.0
                estimate += walking_price(s, change.batch, warehouse, length_m, key != 0)
                estimate -= walking_price(s, change.batch, warehouse, tour.length_m, tour.key != 0)
                s.control[0].effort += _SURROGATE_EFFORT
            s.assumed_m[at, warehouse] = length_m
    return estimate


@pasted
def is_promising(
    s: State,
    routing: RoutingTables,
    count: int,
    limit: float,
    surrogate_error: float,
    members: NDArray[np.int32],
) -> bool:
    """Whether the first `count` of `s.changes` are estimated to add less than `limit` to the loss.

    Tours are first estimated or, where they are quick, measured without the orders that leave,
    which is mostly remembered. Then they are measured in full, until the estimate is too high.
    """
    control, has_surrogate = s.control[0], len(s.signatures) > 0
    if is_deferred(s, s.changes[0].batch) and is_deferred(s, s.changes[1].batch):
        return False  # Nothing would change.
    estimate = _without_walking(s, count)
    if has_surrogate:
        estimate += _estimated_walking(s, count, members)
    for joined in range(int(has_surrogate), 0 if control.surrogate_only else 2):
        for at in range(count):
            change = s.changes[at]
            for warehouse in range(len(s.picker_groups)):
                if joined and estimate > limit + surrogate_error:
                    return False
                tour = s.nodes[tour_of(s, change.batch, warehouse)]
                key, length_m = _new_key(s, change, warehouse, joined > 0), tour.length_m
                before_key = _new_key(s, change, warehouse, has_surrogate) if joined else tour.key
                before_m = s.assumed_m[at, warehouse] if joined else tour.length_m
                if key != tour.key:
                    length_m = remembered_length(routing, key)
                    if length_m < 0:
                        size = _list_members(s, change, joined > 0, members)
                        length_m = tour_length(routing, warehouse, members, size)
                if length_m != before_m or key != before_key:
                    estimate += walking_price(s, change.batch, warehouse, length_m, key != 0)
                    estimate -= walking_price(s, change.batch, warehouse, before_m, before_key != 0)
                s.assumed_m[at, warehouse] = length_m
    return estimate <= limit
