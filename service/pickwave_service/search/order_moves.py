"""Moves that change the batches. Each returns whether it made a move."""

from pickwave_service.kernels import inlined, kernel
from pickwave_service.search.placing import any_batch, has_room, open_trip, partner, ship
from pickwave_service.search.state import (
    NONE,
    State,
    any_child,
    attach,
    below,
    chance,
    detach,
    edit,
    tour_of,
)

_HOMES_TRIED = 8


@inlined
def _regroup(s: State, order: int, batch: int) -> None:
    if order != NONE:
        edit(s, s.nodes[order].parent).regrouped = 1
        attach(s, order, batch, NONE)
        s.nodes[batch].regrouped = 1


@kernel
def _may_hold(s: State, batch: int, added: tuple[int, int], removed: tuple[int, int]) -> bool:
    """A quick test against the largest picker, which spares most hopeless moves their edits."""
    size = s.nodes[batch].size
    for at in range(2):
        size += (added[at] != NONE) - (removed[at] != NONE)
    if size > s.control[0].max_orders:
        return False
    for site in range(len(s.crews)):
        tour = s.nodes[tour_of(s, batch, site)]
        for dimension in range(4):
            load, most = tour.load[dimension], s.crews[site].capacity[dimension]
            if most < 1e20:
                for at in range(2):
                    if added[at] != NONE:
                        load += s.parts[added[at], site].load[dimension]
                    if removed[at] != NONE:
                        load -= s.parts[removed[at], site].load[dimension]
                if load > most:
                    return False
    return True


@inlined
def _sibling(s: State, order: int) -> int:
    other = any_child(s, s.nodes[order].parent)
    return NONE if other == order else other


@kernel
def exchange_orders(s: State) -> bool:
    """Trade one or two orders of a batch for up to two of another."""
    order = below(s, len(s.orders))
    other = partner(s, order)
    source, target = s.nodes[order].parent, s.nodes[other].parent
    if source == target:
        return False
    draw = chance(s)
    given = (order, _sibling(s, order) if draw > 0.75 else NONE)
    taken = (other if draw > 0.25 else NONE, _sibling(s, other) if draw > 0.9 else NONE)
    if not (_may_hold(s, target, given, taken) and _may_hold(s, source, taken, given)):
        return False
    for at in range(2):
        _regroup(s, given[at], target)
        _regroup(s, taken[at], source)
    return True


@kernel
def pass_orders_on(s: State) -> bool:
    """One order pushes another into a third batch, which may send one back to the first."""
    order = below(s, len(s.orders))
    pushed = partner(s, order)
    returned = partner(s, pushed)
    first, second, third = s.nodes[order].parent, s.nodes[pushed].parent, s.nodes[returned].parent
    if first == second or second == third or third == first:
        return False
    if not _may_hold(s, second, (order, NONE), (pushed, NONE)):
        return False
    if _may_hold(s, third, (pushed, NONE), (NONE, NONE)):
        returned = NONE
    elif not (
        _may_hold(s, third, (pushed, NONE), (returned, NONE))
        and _may_hold(s, first, (returned, NONE), (order, NONE))
    ):
        return False
    _regroup(s, order, second)
    _regroup(s, pushed, third)
    _regroup(s, returned, first)
    return True


@kernel
def split_batch(s: State) -> bool:
    """Start a new batch with some orders of one batch, and perhaps one of another."""
    source, batch = any_batch(s), s.nodes[s.control[0].spare_batches].first
    if batch == NONE or s.nodes[source].size < 2:
        return False
    detach(s, batch)
    for _ in range(1 + below(s, s.nodes[source].size // 2)):
        _regroup(s, any_child(s, source), batch)
    other = partner(s, s.nodes[batch].first)
    if chance(s) < 0.3 and s.nodes[s.nodes[other].parent].size > 1:
        _regroup(s, other, batch)
    shift = 0.999 if chance(s) < 0.6 else 2 * chance(s)
    s.nodes[batch].ready_s = shift * s.nodes[source].ready_s
    s.nodes[batch].end_s = s.nodes[source].end_s + (shift - 1) * s.nodes[source].ready_s
    if len(s.trucks):
        trip, draw = s.nodes[source].parent, chance(s)
        if draw < 0.2:
            open_trip(s, batch, s.control[0].trucks + below(s, len(s.trucks)))
        elif draw < 0.7 and has_room(s, trip):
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
        while target == source or not _may_hold(s, target, (order, NONE), (NONE, NONE)):
            target, tries = s.nodes[partner(s, order)].parent, tries + 1
            if tries > _HOMES_TRIED:
                return False
        _regroup(s, order, target)
        for site in range(len(s.crews)):
            tour = edit(s, tour_of(s, target, site))
            for dimension in range(4):
                tour.load[dimension] += s.parts[order, site].load[dimension]
    return True
