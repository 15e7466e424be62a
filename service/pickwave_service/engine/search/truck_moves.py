"""Moves that change the loads and the trips. Each returns whether it made a move."""

from pickwave_service.engine.kernels.decorators import inlined, kernel
from pickwave_service.engine.search.placing import (
    any_batch,
    any_order,
    open_trip,
    ship,
    trip_partner,
)
from pickwave_service.engine.search.state import (
    NONE,
    State,
    attach,
    below,
    chance,
    edit,
    is_deferred,
    last_ending_by,
    swap_places,
)
from pickwave_service.engine.search.truck_loads import has_room, is_too_full


@inlined
def _any_truck(s: State) -> int:
    return int(s.control[0].trucks + below(s, len(s.trucks)))


@kernel
def _unload(s: State, trip: int, kept: int, avoided: int, truck: int) -> None:
    """Ship the trip's latest batches elsewhere until at most `kept` are left, and those fit."""
    while s.nodes[trip].size > kept or (s.nodes[trip].size > 1 and is_too_full(s, trip)):
        latest = batch = s.nodes[trip].first
        while batch != NONE:
            if s.nodes[batch].ready_s > s.nodes[latest].ready_s:
                latest = batch
            batch = s.nodes[batch].next
        ship(s, latest, avoided, truck)


@inlined
def _fit(s: State, trip: int) -> None:
    _unload(s, trip, s.nodes[trip].size, trip, s.nodes[trip].parent)


@kernel
def reload_batch(s: State) -> bool:
    order = any_order(s)
    batch, other = s.nodes[order].parent, s.nodes[trip_partner(s, order)].parent
    trip, draw = s.nodes[other].parent, chance(s)
    if is_deferred(s, batch) or is_deferred(s, other):
        return False
    if draw < 0.15:
        truck = _any_truck(s)
        edit(s, batch).end_s *= 0.999 if draw < 0.07 else 1.0
        open_trip(s, batch, truck)
    elif trip == s.nodes[batch].parent:
        return False
    elif draw < 0.7 and has_room(s, trip, batch):
        attach(s, batch, trip, NONE)
    elif draw < 0.5:
        _unload(s, trip, s.nodes[trip].size - 1, trip, s.nodes[trip].parent)
        attach(s, batch, trip, NONE)
    else:
        swap_places(s, batch, other)
    return True


@kernel
def move_trip(s: State) -> bool:
    """Give a trip to another truck or turn, swap it, or spread its load over other trips."""
    trip, truck, draw = s.nodes[any_batch(s)].parent, _any_truck(s), chance(s)
    if trip == s.control[0].deferred_batches:
        return False
    if draw < 0.2:
        _unload(s, trip, 0, trip, s.nodes[trip].parent)
    elif draw < 0.55:
        moment_s = s.nodes[trip].end_s * (0.5 + chance(s))
        attach(s, trip, truck, last_ending_by(s, truck, moment_s))
        _fit(s, trip)
    else:
        other = s.nodes[trip].next if draw < 0.65 else s.nodes[any_batch(s)].parent
        if other < 0 or other == trip or other == s.control[0].deferred_batches:
            return False
        swap_places(s, trip, other)
        _fit(s, trip)
        _fit(s, other)
    return True


@kernel
def change_truck(s: State) -> bool:
    """Hand all of a truck's trips to another, or do without the truck."""
    truck, other = s.nodes[s.nodes[any_batch(s)].parent].parent, _any_truck(s)
    if truck < 0 or truck == other:
        return False
    spread = chance(s) < 0.5
    while s.nodes[truck].size:
        trip = s.nodes[truck].first
        if spread:
            _unload(s, trip, 0, truck, other)
            attach(s, trip, s.control[0].spare_trips, NONE)
        else:
            attach(s, trip, other, last_ending_by(s, other, s.nodes[trip].end_s))
            _unload(s, trip, s.nodes[trip].size, truck, other)
    return True
