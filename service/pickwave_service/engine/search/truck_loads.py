"""Rules 5 and 15 for the search: whether trips fit their trucks."""

from pickwave_service.domain.problem import LOAD_DIMENSIONS
from pickwave_service.engine.kernels.decorators import NEVER, inlined, kernel
from pickwave_service.engine.search.state import NONE, State


@kernel
def _cargo(s: State, batch: int, dimension: int) -> float:
    cargo, order = 0.0, s.nodes[batch].first
    while order != NONE:
        cargo, order = cargo + s.cargo[order, dimension], s.nodes[order].next
    s.control[0].effort += 2 * s.nodes[batch].size
    return cargo


@kernel
def _cargo_fits(s: State, trip: int, added: int) -> bool:
    """Whether the trip's truck can carry its batches and, unless it is NONE, one more."""
    truck = s.nodes[trip].parent - s.control[0].trucks
    for dimension in range(LOAD_DIMENSIONS):
        room, batch = s.truck_limits[truck, dimension], s.nodes[trip].first
        if room < NEVER:
            room -= 0.0 if added == NONE else _cargo(s, added, dimension)
            while batch != NONE:
                room, batch = room - _cargo(s, batch, dimension), s.nodes[batch].next
            if room < 0:
                return False
    return True


@inlined
def _free_slots(s: State, trip: int) -> int:
    return int(s.trucks[s.nodes[trip].parent - s.control[0].trucks].capacity - s.nodes[trip].size)


@inlined
def has_room(s: State, trip: int, batch: int) -> bool:
    return bool(_free_slots(s, trip) > 0 and (not len(s.cargo) or _cargo_fits(s, trip, batch)))


@inlined
def is_too_full(s: State, trip: int) -> bool:
    return bool(_free_slots(s, trip) < 0 or (len(s.cargo) > 0 and not _cargo_fits(s, trip, NONE)))


@inlined
def edited_trips_fit(s: State) -> bool:
    """After a move. Moves keep to the count of batches, but not to what regrouped batches hold."""
    control = s.control[0]
    for at in range(control.journal_size if len(s.cargo) else 0):
        node = s.nodes[s.journal[at].number]
        trip = node.parent if node.regrouped else node.number
        is_used = control.trips <= trip < control.pickers and s.nodes[trip].size > 0
        if is_used and not _cargo_fits(s, trip, NONE):
            return False
    return True
