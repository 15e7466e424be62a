"""Counts the batches of the previous plan that the search has left as they were."""

import numpy as np

from pickwave_service.engine.kernels.decorators import Record, kernel
from pickwave_service.engine.search.parameters import HANDOVER_SHARE
from pickwave_service.engine.search.state import NONE, State, edit, is_deferred, tour_of


@kernel
def _kept(s: State, batch: Record) -> float:
    """A previous batch's weight, less if a tour has changed hands. Zero for any other batch."""
    if not batch.size or is_deferred(s, batch.number):
        return 0.0
    first, order = s.previous[batch.first, 0], batch.first
    while order != NONE:
        if s.previous[order, 0].batch != first.batch or first.size != batch.size:
            return 0.0
        order = s.nodes[order].next
    for warehouse in range(len(s.picker_groups)):
        picker = np.int64(s.nodes[tour_of(s, batch.number, warehouse)].parent)
        before = s.previous[batch.first, warehouse].picker
        if picker != NONE and s.pickers[picker - s.control[0].pickers].number != before:
            return float((1.0 - HANDOVER_SHARE) * first.weight)
    return float(first.weight)


@kernel
def more_kept(s: State) -> float:
    """What the move at hand adds to the count."""
    control, change = s.control[0], 0.0
    for at in range(control.journal_size):
        before = s.journal[at]
        is_tour = control.tours <= before.number < control.trips
        if is_tour and before.parent != s.nodes[before.number].parent:
            edit(s, control.batches + (before.number - control.tours) // len(s.picker_groups))
    for at in range(control.journal_size):
        batch = s.nodes[s.journal[at].number]
        if control.batches <= batch.number < control.tours:
            batch.kept = _kept(s, batch)
            change += batch.kept - s.journal[at].kept
    return change
