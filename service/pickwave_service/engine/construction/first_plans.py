"""First plans, built greedily: one at once, then a few of other shapes to start from."""

import random
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.plan import Prospects
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.construction.dispatching import Dispatcher
from pickwave_service.engine.construction.packing import Batches, Packer
from pickwave_service.engine.construction.similarity import similar_first
from pickwave_service.engine.kernels.decorators import NEVER

# Orders are grouped by their release and due times, in at most this many classes of each.
_TIME_CLASSES = 4
FIRST_BATCH_SIZE = 24
# The same for plans that go by due time.
_DEADLINE_CLASSES = 12
# A larger wave gets only the plans that its goal needs.
_MOST_ORDERS_FOR_VARIETY = 3000


class InfeasibleError(Exception):
    """It is proven that the orders do not fit into `max_batches` batches."""


def first_plans(
    wave: Wave,
    rng: random.Random,
    checkpoint: Callable[[], None],
    *,
    for_time: bool,
    for_cost: bool,
) -> Iterator[Decisions]:
    packer, routing = Packer(wave), wave.router.new_tables()
    size, kept = min(wave.max_orders, FIRST_BATCH_SIZE), wave.restrictions.committed_batches
    batches = _group(wave, packer, size, by_time=for_time)
    if len(batches) > packer.most_batches and wave.may_defer:
        batches = most_important(wave, batches, packer.most_batches)
    elif len(batches) > packer.most_batches:
        packed = packer.within_limit(rng, checkpoint)
        if packed is None:
            raise InfeasibleError
        batches = packed
    dispatcher = Dispatcher(wave, routing, [*kept, *batches])
    if for_time:
        yield dispatcher.fast()
    if for_cost:
        yield dispatcher.cheap()
    if wave.size > _MOST_ORDERS_FOR_VARIETY:
        return
    if for_time and for_cost:
        ranked = dispatcher.trucks_by_cost()
        for count in np.unique(np.geomspace(1, max(len(ranked), 1), 6).round().astype(int))[:-1]:
            yield dispatcher.using(ranked[:count], by_cost=False)
    if for_cost:
        batches = _group(wave, packer, wave.max_orders, by_time=False)
        if len(batches) <= packer.most_batches:
            yield Dispatcher(wave, routing, [*kept, *batches]).cheap()
    while for_time and (size := size // 2):
        batches = _group(wave, packer, size, by_time=True)
        if len(batches) <= packer.most_batches:
            yield Dispatcher(wave, routing, [*kept, *batches]).fast()


def plans_by_due_time(wave: Wave, prospects: Prospects) -> Iterator[Decisions]:
    """First plans that try to miss and defer little. There may be none, if batches are too few."""
    packer, routing, deadline_s = Packer(wave), wave.router.new_tables(), wave.deadline_s.copy()
    deadline_s[list(prospects.always_missed)] = NEVER
    pickable = np.ones(wave.size, bool)
    pickable[list(prospects.always_deferred)] = False
    size = min(wave.max_orders, FIRST_BATCH_SIZE)
    while size and pickable.any():
        batches = batches_by_due_time(wave, packer, pickable, deadline_s, size)
        if len(batches) > packer.most_batches and not wave.may_defer:
            return
        batches = most_important(wave, batches, packer.most_batches)
        dispatcher = Dispatcher(wave, routing, [*wave.restrictions.committed_batches, *batches])
        yield dispatcher.by_due_time(deadline_s, gives_up=False)
        yield dispatcher.by_due_time(deadline_s, gives_up=True)
        size = 0 if wave.size > _MOST_ORDERS_FOR_VARIETY else size // 3


def batches_by_due_time(
    wave: Wave,
    packer: Packer,
    wanted: NDArray[np.bool_],
    deadline_s: NDArray[np.float64],
    size: int,
) -> Batches:
    return [
        batch
        for orders in wave.free_groups()
        for alike in _by_deadline(wave, orders[wanted[orders]], deadline_s, size)
        for batch in packer.in_turn(alike.tolist(), size)
    ]


def _by_deadline(
    wave: Wave, orders: NDArray[np.int32], deadline_s: NDArray[np.float64], size: int
) -> Iterator[NDArray[np.int32]]:
    """Classes of about one deadline, each sorted roughly by release and then by similarity."""
    ranked = similar_first(wave, orders)
    classes = _classes(deadline_s[ranked], _DEADLINE_CLASSES)
    for number in np.unique(classes):
        alike = ranked[classes == number]
        count = min(_DEADLINE_CLASSES, 1 + len(alike) // size)
        release_s = np.maximum(wave.orders["release_s"][alike], wave.pickers["available_s"].min())
        yield alike[np.argsort(_classes(release_s, count), kind="stable")]


def _classes(moments_s: NDArray[np.float64], count: int) -> NDArray[np.int64]:
    """Numbers the moments in rising classes of about equal size. Equal moments share a class."""
    return np.searchsorted(np.sort(moments_s), moments_s) * count // max(len(moments_s), 1)


def most_important(wave: Wave, batches: Batches, count: int) -> Batches:
    priority = wave.orders["priority"]
    return sorted(batches, key=lambda batch: -priority[batch].sum())[:count]


def _group(wave: Wave, packer: Packer, size: int, *, by_time: bool) -> Batches:
    batches = []
    for orders in wave.free_groups():
        ranked = similar_first(wave, orders)
        if by_time and len(orders) > 2 * _TIME_CLASSES * size:
            classes = []
            for name in ("due_s", "release_s"):
                moments = wave.orders[name][ranked]
                edges = np.unique(moments)
                if len(edges) > _TIME_CLASSES:
                    edges = np.quantile(moments, np.arange(1, _TIME_CLASSES) / _TIME_CLASSES)
                classes.append(np.searchsorted(edges, moments))
            ranked = ranked[np.lexsort(classes)]
        batches += packer.in_turn(ranked.tolist(), size)
    return batches
