"""First plans that keep as much of an earlier plan as still fits."""

from collections.abc import Iterator

import numpy as np

from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.plan import Prospects
from pickwave_service.domain.replanning.outline import NOBODY, Outline, OutlinedBatch
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.construction.dispatching import Dispatcher
from pickwave_service.engine.construction.first_plans import (
    FIRST_BATCH_SIZE,
    batches_by_due_time,
    most_important,
)
from pickwave_service.engine.construction.packing import Batches, Packer
from pickwave_service.engine.kernels.decorators import NEVER

# When new batches take their turn, between their release and their deadline. None is last of all.
_TURNS = (None, 0.5, 0.0)
# A batch with this share of the largest one's orders counts as full.
_FULL_SHARE = 0.7


def repaired_plans(wave: Wave, earlier: Outline, prospects: Prospects) -> Iterator[Decisions]:
    """The first changes least. There may be no plan, if batches are too few.

    The other orders get batches of their own, or else share them with those of the emptier ones.
    """
    packer, committed = Packer(wave), set(wave.restrictions.committed_batches)
    kept = [batch for batch in earlier.batches if packer.allows(batch.orders)]
    missing = committed - {batch.orders for batch in kept}
    kept += (OutlinedBatch(orders, True, {}) for orders in sorted(missing))
    yield from _completed(wave, packer, earlier, prospects, kept, _TURNS)
    least = _FULL_SHARE * max((len(batch.orders) for batch in kept), default=0)
    full = [batch for batch in kept if len(batch.orders) >= least or batch.orders in committed]
    if len(full) < len(kept):
        yield from _completed(wave, packer, earlier, prospects, full, _TURNS[1:2])


def _completed(
    wave: Wave,
    packer: Packer,
    earlier: Outline,
    prospects: Prospects,
    kept: list[OutlinedBatch],
    turns: tuple[float | None, ...],
) -> Iterator[Decisions]:
    routing = wave.router.new_tables()
    is_left = np.ones(wave.size, bool)
    is_left[[order for batch in kept for order in batch.orders]] = False
    left_out = set(np.flatnonzero(is_left).tolist())
    is_left[list(prospects.always_deferred)] = False
    size, room = min(wave.max_orders, FIRST_BATCH_SIZE), wave.max_batches - len(kept)
    new = batches_by_due_time(wave, packer, is_left, wave.deadline_s, size)
    if room < (0 if wave.may_defer else len(new)):
        return
    place_of = {batch.orders: at for at, batch in enumerate(kept)}
    places = [place_of.get(batch.orders) for batch in earlier.batches]
    trips = tuple(
        tuple(tuple(at for b in trip if (at := places[b]) is not None) for trip in own)
        for own in earlier.trips
    )
    choices = [most_important(wave, new, room)]
    if new and wave.may_defer and left_out <= earlier.deferred:
        choices.insert(0, [])
    for added in choices:
        if not (batches := [*(batch.orders for batch in kept), *added]):
            yield Decisions((), ((),) * len(wave.pickers), ((),) * len(wave.trucks))
            continue
        dispatcher, plan = Dispatcher(wave, routing, batches), None
        for share in turns if added else turns[:1]:
            plan = dispatcher.in_sequence(*_turns(wave, kept, added, share), trips)
            yield from filter(None, [plan])
        if not plan:
            yield dispatcher.by_due_time(wave.deadline_s, gives_up=False)


def _turns(
    wave: Wave, kept: list[OutlinedBatch], added: Batches, share: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """By batch and warehouse: when each tour's turn comes, and who should walk it."""
    shape = len(kept) + len(added), wave.warehouse_count
    turns_s, pickers = np.zeros(shape), np.full(shape, NOBODY)
    for number, batch in enumerate(kept):
        for warehouse, tour in batch.tours.items():
            turns_s[number, warehouse], pickers[number, warehouse] = tour.start_s or 0, tour.picker
    now_s = wave.pickers["available_s"].min()
    last_s = max(turns_s.max(), now_s) + 1
    for number, orders in enumerate(added, len(kept)):
        first_s = max(wave.orders["release_s"][orders].max(), now_s)
        deadline_s = wave.deadline_s[orders].min()
        if share is None:
            turns_s[number] = last_s + min(max(deadline_s, 0), NEVER / 2)
        else:
            turns_s[number] = first_s + share * (np.clip(deadline_s, first_s, last_s) - first_s) - 1
    return turns_s, pickers
