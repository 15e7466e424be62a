"""Finds partners for a move, and places for tours and batches that have none."""

from pickwave_service.engine.kernels.decorators import NEVER, inlined, kernel
from pickwave_service.engine.rules import load_fits
from pickwave_service.engine.search.state import (
    NONE,
    State,
    attach,
    below,
    chance,
    destination_of,
    edit,
    last_ending_by,
)
from pickwave_service.engine.search.truck_loads import has_room

_NEAR_RANKS = 40
_TRIPS_TRIED = 6


@kernel
def _is_eligible(s: State, picker: int, tour: int) -> bool:
    slot, warehouse = divmod(tour - s.control[0].tours, len(s.picker_groups))
    order = s.nodes[s.control[0].batches + slot].first
    while order != NONE:
        if not s.eligible[s.part_terms[order, warehouse].requirement, picker]:
            return False
        order = s.nodes[order].next
    return True


@inlined
def can_walk(s: State, picker: int, tour: int) -> bool:
    own = s.pickers[picker - s.control[0].pickers]
    fits = load_fits(s.nodes[tour].load, own.capacity)
    return bool(fits and (len(s.eligible) == 1 or _is_eligible(s, own.number, tour)))


@inlined
def any_order(s: State) -> int:
    return int(s.peers[below(s, len(s.peers))])


@inlined
def any_batch(s: State) -> int:
    return int(s.nodes[any_order(s)].parent)


@inlined
def _any_between(s: State, first: int, last: int) -> int:
    return int(s.peers[first + below(s, last - first)])


@inlined
def partner(s: State, order: int) -> int:
    """An order that may share its batch."""
    return _partner_between(s, order, s.ranks[order].first, s.ranks[order].last)


@inlined
def trip_partner(s: State, order: int) -> int:
    """An order that may share its trip."""
    return _partner_between(s, order, s.ranks[order].lane_first, s.ranks[order].lane_last)


@kernel
def _partner_between(s: State, order: int, first: int, last: int) -> int:
    """One of these peers: any, a similar one, or one that is ready at about the order's time."""
    at, draw = s.ranks[order].at, chance(s)
    if draw < 0.3:
        return _any_between(s, max(first, at - _NEAR_RANKS), min(last, at + _NEAR_RANKS))
    found = _any_between(s, first, last)
    if draw < 0.8 and s.control[0].timed:
        batch, least = s.nodes[order].parent, NEVER
        for _ in range(5):
            other = _any_between(s, first, last)
            apart = abs(s.nodes[s.nodes[other].parent].ready_s - s.nodes[batch].ready_s)
            if apart < least and s.nodes[other].parent != batch:
                found, least = other, apart
    return found


@kernel
def staff(s: State, tour: int, warehouse: int, end_s: float) -> bool:
    """Give the tour to the less busy of two pickers who can carry it, to end at about `end_s`."""
    group = s.picker_groups[warehouse]
    size, chosen, least, tried = group.last - group.first, NONE, NEVER, 0
    offset = below(s, size)
    for turn in range(size):
        picker = s.control[0].pickers + group.first + (offset + turn) % size
        if can_walk(s, picker, tour):
            last = s.nodes[picker].last
            busy = 0.0 if last == NONE else s.nodes[last].end_s
            if not s.control[0].timed:
                busy = s.pickers[picker - s.control[0].pickers].cost_per_m
            if busy < least:
                chosen, least = picker, busy
            tried += 1
            if tried == 2:
                break
    if chosen != NONE:
        attach(s, tour, chosen, last_ending_by(s, chosen, end_s))
    return chosen != NONE


@kernel
def open_trip(s: State, batch: int, truck: int) -> None:
    """Put the batch on a new trip of the truck, to arrive at about the batch's present time."""
    trip = s.nodes[s.control[0].spare_trips].first
    attach(s, trip, truck, last_ending_by(s, truck, s.nodes[batch].end_s))
    edit(s, trip).end_s = s.nodes[batch].end_s
    attach(s, batch, trip, NONE)


@kernel
def ship(s: State, batch: int, avoided: int, truck: int) -> None:
    """Put the batch on a trip with room that leaves near its time, or else on a new one of `truck`.

    `avoided` is a trip or a truck that must not get it.
    """
    chosen, least, rank = NONE, NEVER, s.ranks[s.nodes[batch].first]
    s.control[0].effort += 30 * _TRIPS_TRIED
    for turn in range(_TRIPS_TRIED):
        peer = _any_between(s, rank.lane_first, rank.lane_last)
        trip = s.nodes[s.nodes[peer].parent].parent
        if turn == 0:
            trip = last_ending_by(s, truck, s.nodes[batch].end_s)
        if (
            not 0 <= trip < s.control[0].pickers
            or trip == avoided
            or s.nodes[trip].parent == avoided
        ):
            continue
        aboard = s.nodes[trip].first
        if (
            aboard != NONE
            and has_room(s, trip, batch)
            and destination_of(s, aboard) == destination_of(s, batch)
        ):
            apart = abs(s.nodes[trip].ready_s - s.nodes[batch].ready_s)
            if apart < least:
                chosen, least = trip, apart
    if chosen == NONE:
        open_trip(s, batch, truck)
    else:
        attach(s, batch, chosen, NONE)
