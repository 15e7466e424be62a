"""Moves that change the batches. Exchanges are planned first, so that they can be screened."""

from pickwave_service.domain.problem import LOAD_DIMENSIONS
from pickwave_service.engine.kernels.decorators import NEVER, Record, inlined, kernel
from pickwave_service.engine.search.placing import (
    any_batch,
    any_order,
    open_trip,
    partner,
    ship,
)
from pickwave_service.engine.search.state import (
    NONE,
    State,
    any_child,
    attach,
    below,
    chance,
    detach,
    edit,
    is_committed,
    is_deferred,
    tour_of,
)
from pickwave_service.engine.search.truck_loads import has_room

_HOMES_TRIED = 8


@inlined
def regroup(s: State, order: int, batch: int) -> None:
    if order != NONE:
        edit(s, s.nodes[order].parent).regrouped = 1
        attach(s, order, batch, NONE)
        s.nodes[batch].regrouped = 1


@inlined
def _may_hold(s: State, at: int, batch: int, orders: tuple[int, int, int, int]) -> bool:
    """Note a change, and test it against the largest picker: two orders join and two leave."""
    change = s.changes[at]
    change.batch, change.size = batch, s.nodes[batch].size
    for side in range(4):
        change.orders[side] = orders[side]
        change.size += (orders[side] != NONE) * (1 if side < 2 else -1)
    return change.size <= s.control[0].max_orders and _within_capacity(s, change)


@kernel
def _within_capacity(s: State, change: Record) -> bool:
    change.more_overload = 0.0
    for warehouse in range(len(s.picker_groups)):
        tour, overload = s.nodes[tour_of(s, change.batch, warehouse)], 0.0
        for dimension in range(LOAD_DIMENSIONS):
            most = s.picker_groups[warehouse].capacity[dimension]
            if most < NEVER:
                load = tour.load[dimension]
                for side in range(4):
                    if change.orders[side] != NONE:
                        moved = s.parts[change.orders[side], warehouse].load[dimension]
                        load += moved if side < 2 else -moved
                if load > most:
                    overload += (load - most) / most
        if overload > s.control[0].overload_limit:
            return False
        change.more_overload += overload - tour.overload
    return True


@kernel
def apply_changes(s: State, count: int) -> None:
    for at in range(count):
        for side in range(2):
            regroup(s, s.changes[at].orders[side], s.changes[at].batch)


@inlined
def _sibling(s: State, order: int) -> int:
    node = s.nodes[order]
    other = any_child(s, node.parent)
    if other == order:
        other = node.next if node.next != NONE else node.previous
    return other


@kernel
def plan_swap(s: State, order: int, target: int, other: int) -> bool:
    """The order goes to the target, and `other`, unless it is NONE, comes back."""
    return _may_hold(s, 0, target, (order, NONE, other, NONE)) and _may_hold(
        s, 1, s.nodes[order].parent, (other, NONE, order, NONE)
    )


@kernel
def plan_exchange(s: State) -> int:
    """Trade one or two orders of a batch for up to two of another. Return the batches changed."""
    order = any_order(s)
    other = partner(s, order)
    source, target = s.nodes[order].parent, s.nodes[other].parent
    if source == target:
        return 0
    draw = chance(s)
    second = _sibling(s, order) if draw > 0.7 else NONE
    other_second = _sibling(s, other) if draw > 0.85 else NONE
    if draw < 0.15 and _may_hold(s, 0, target, (order, NONE, NONE, NONE)):
        other = NONE
    elif not _may_hold(s, 0, target, (order, second, other, other_second)):
        return 0
    return 2 * _may_hold(s, 1, source, (other, other_second, order, second))


@kernel
def plan_chain(s: State) -> int:
    """One order pushes another into a third batch, which may send one back to the first."""
    order = any_order(s)
    pushed = partner(s, order)
    first, second = s.nodes[order].parent, s.nodes[pushed].parent
    if first == second or not _may_hold(s, 0, second, (order, NONE, pushed, NONE)):
        return 0
    returned = partner(s, pushed)
    third = s.nodes[returned].parent
    if third == first or third == second:  # noqa: SIM109 - numba cannot search a mixed tuple
        return 0
    if _may_hold(s, 1, third, (pushed, NONE, NONE, NONE)):
        returned = NONE
    elif not _may_hold(s, 1, third, (pushed, NONE, returned, NONE)):
        return 0
    return 3 * _may_hold(s, 2, first, (returned, NONE, order, NONE))


@kernel
def split_batch(s: State) -> bool:
    """Start a new batch with some orders of one batch, and perhaps one of another."""
    source, batch = any_batch(s), s.nodes[s.control[0].spare_batches].first
    if (
        batch == NONE
        or s.nodes[source].size < 2
        or is_deferred(s, source)
        or is_committed(s, source)
    ):
        return False
    detach(s, batch)
    for _ in range(1 + below(s, s.nodes[source].size // 2)):
        regroup(s, any_child(s, source), batch)
    other = partner(s, s.nodes[batch].first)
    if chance(s) < 0.3 and s.nodes[s.nodes[other].parent].size > 1:
        regroup(s, other, batch)
    shift = 0.999 if chance(s) < 0.6 else 2 * chance(s)
    s.nodes[batch].ready_s = shift * s.nodes[source].ready_s
    s.nodes[batch].end_s = s.nodes[source].end_s + (shift - 1) * s.nodes[source].ready_s
    if len(s.trucks):
        trip, draw = s.nodes[source].parent, chance(s)
        if draw < 0.2:
            open_trip(s, batch, s.control[0].trucks + below(s, len(s.trucks)))
        elif draw < 0.7 and has_room(s, trip, batch):
            attach(s, batch, trip, NONE)
        else:
            ship(s, batch, NONE, s.nodes[trip].parent)
    return True


@kernel
def dissolve_batch(s: State) -> bool:
    """Spread the smaller of two batches over others, keeping its orders together where they fit."""
    source, other = any_batch(s), any_batch(s)
    if s.nodes[other].size < s.nodes[source].size:
        source = other
    target = source
    while s.nodes[source].size:
        order, tries = s.nodes[source].first, 0
        while target == source or not _may_hold(s, 0, target, (order, NONE, NONE, NONE)):
            target, tries = s.nodes[partner(s, order)].parent, tries + 1
            if tries > _HOMES_TRIED:
                return False
        regroup(s, order, target)
        for warehouse in range(len(s.picker_groups)):
            tour = edit(s, tour_of(s, target, warehouse))
            for dimension in range(LOAD_DIMENSIONS):
                tour.load[dimension] += s.parts[order, warehouse].load[dimension]
    return True
