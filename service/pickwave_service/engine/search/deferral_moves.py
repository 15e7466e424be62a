"""Moves that leave a batch for the next shift, or take one back. Each returns whether it moved."""

from pickwave_service.engine.kernels.decorators import inlined, kernel
from pickwave_service.engine.search.placing import any_batch, ship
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
)


@inlined
def _defer(s: State, batch: int) -> None:
    """Its tours leave their pickers when it is repacked."""
    attach(s, batch, s.control[0].deferred_batches, NONE)
    s.nodes[batch].regrouped = 1


@kernel
def _resume(s: State, batch: int, ready_s: float) -> None:
    """Its tours get pickers when it is repacked, to end at about `ready_s`."""
    detach(s, batch)
    node = s.nodes[batch]
    node.regrouped, node.ready_s, node.end_s = 1, ready_s, ready_s
    if len(s.trucks):
        ship(s, batch, NONE, s.control[0].trucks + below(s, len(s.trucks)))


@kernel
def _split_off(s: State, source: int) -> int:
    """A new batch with one order of the source, or the source itself if it has only one."""
    batch = s.nodes[s.control[0].spare_batches].first
    if s.nodes[source].size == 1 or batch == NONE:
        return source
    detach(s, batch)
    attach(s, any_child(s, source), batch, NONE)
    edit(s, source).regrouped = 1
    return int(batch)


@kernel
def change_deferral(s: State) -> bool:
    """Defer a batch or one of its orders, take a deferred one back, or do both at once."""
    control, planned, draw = s.control[0], any_batch(s), chance(s)
    waiting = any_child(s, control.deferred_batches)
    ready_s = chance(s) * control.horizon_s * 1.2
    if draw < 0.6 and not (is_deferred(s, planned) or is_committed(s, planned)):
        ready_s = s.nodes[planned].ready_s * 1.001
        _defer(s, _split_off(s, planned) if chance(s) < 0.5 else planned)
        if draw < 0.25 or waiting == NONE:
            return True
    if waiting != NONE:
        _resume(s, _split_off(s, waiting) if chance(s) < 0.3 else waiting, ready_s)
    return waiting != NONE
