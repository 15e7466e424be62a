"""Moves that change who walks a tour, and when. Each returns whether it made a move."""

from pickwave_service.engine.kernels.decorators import inlined, kernel
from pickwave_service.engine.search.placing import (
    any_batch,
    any_order,
    can_walk,
    trip_partner,
)
from pickwave_service.engine.search.state import (
    NONE,
    State,
    any_child,
    attach,
    below,
    chance,
    destination_of,
    is_deferred,
    last_ending_by,
    swap_places,
    tour_of,
)
from pickwave_service.engine.search.truck_loads import has_room


@inlined
def _may_swap(s: State, tour: int, other: int) -> bool:
    return can_walk(s, s.nodes[other].parent, tour) and can_walk(s, s.nodes[tour].parent, other)


@kernel
def _swap_tails(s: State, picker: int, kept: int, other: int, other_kept: int) -> bool:
    """Two pickers trade all their tours behind `kept` and `other_kept`."""
    end = s.nodes[picker].last
    while s.nodes[other].last != other_kept:
        if not can_walk(s, picker, s.nodes[other].last):
            return False
        attach(s, s.nodes[other].last, picker, end)
    while end != kept:
        if not can_walk(s, other, end):
            return False
        previous = s.nodes[end].previous
        attach(s, end, other, other_kept)
        end = previous
    return True


@kernel
def move_tour(s: State) -> bool:
    """Move a tour, or swap it, mostly to about the same time with another picker."""
    warehouse = below(s, len(s.picker_groups))
    tour, group = tour_of(s, any_batch(s), warehouse), s.picker_groups[warehouse]
    own = s.nodes[tour].parent
    if own == NONE:
        return False
    picker = s.control[0].pickers + group.first + below(s, group.last - group.first)
    if not can_walk(s, picker, tour):
        return False
    if picker == own and chance(s) < 0.6:
        near = s.nodes[tour].next
    elif picker == own or chance(s) < 0.2:
        near = any_child(s, picker)
    else:
        near = last_ending_by(s, picker, s.nodes[tour].end_s)
        if chance(s) < 0.5:
            near = s.nodes[picker].first if near == NONE else s.nodes[near].next
    draw = chance(s)
    if near == tour:
        return False
    if draw < 0.2 and picker != own:
        kept = NONE if near == NONE else s.nodes[near].previous
        return _swap_tails(s, own, s.nodes[tour].previous, picker, kept)
    if near == NONE:
        attach(s, tour, picker, NONE if chance(s) < 0.5 else s.nodes[picker].last)
    elif draw < 0.6 and _may_swap(s, tour, near):
        swap_places(s, tour, near)
    else:
        attach(s, tour, picker, near if draw < 0.8 else s.nodes[near].previous)
    return True


@kernel
def _retime_tour(s: State, tour: int, end_s: float) -> None:
    picker = s.nodes[tour].parent
    if picker != NONE:
        attach(s, tour, picker, last_ending_by(s, picker, end_s))


@kernel
def move_batch(s: State) -> bool:
    """Swap two batches' places in all schedules and trips, or insert one beside the other."""
    order = any_order(s)
    batch = s.nodes[order].parent
    other = any_batch(s) if chance(s) < 0.2 else s.nodes[trip_partner(s, order)].parent
    if batch == other or is_deferred(s, batch) or is_deferred(s, other):
        return False
    swap, nudge = chance(s) < 0.6, 1.0 if chance(s) < 0.5 else 0.999
    for warehouse in range(len(s.picker_groups)):
        tour, other_tour = tour_of(s, batch, warehouse), tour_of(s, other, warehouse)
        contested = s.nodes[tour].parent != NONE and s.nodes[other_tour].parent != NONE
        if swap and contested and _may_swap(s, tour, other_tour):
            swap_places(s, tour, other_tour)
        else:
            _retime_tour(
                s,
                tour,
                nudge * (s.nodes[other_tour].end_s if contested else s.nodes[other].ready_s),
            )
            if swap:
                _retime_tour(s, other_tour, nudge * s.nodes[batch].ready_s)
    if len(s.trucks) and destination_of(s, batch) == destination_of(s, other):
        trip = s.nodes[other].parent
        if not swap and has_room(s, trip, batch):
            attach(s, batch, trip, NONE)
        elif trip != s.nodes[batch].parent:
            swap_places(s, batch, other)
    elif len(s.trucks) and swap:  # For other destinations, only lone batches can trade their turns.
        trip, other_trip = s.nodes[batch].parent, s.nodes[other].parent
        if s.nodes[trip].size == 1 and s.nodes[other_trip].size == 1:
            swap_places(s, trip, other_trip)
    return True
