"""First plans, built greedily: one at once, then a few of other shapes to start from."""

import random
from collections.abc import Callable, Iterator

import numpy as np

from pickwave_service.domain.decisions import Decisions
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.construction.dispatching import Dispatcher
from pickwave_service.engine.construction.packing import Batches, Packer
from pickwave_service.engine.construction.similarity import similar_first

# Orders are grouped by their release and due times, in at most this many classes of each.
_TIME_CLASSES = 4
_FIRST_BATCH_SIZE = 24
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
    size = min(wave.max_orders, _FIRST_BATCH_SIZE)
    batches = _group(wave, packer, size, by_time=for_time)
    if len(batches) > wave.max_batches:
        packed = packer.within_limit(rng, checkpoint)
        if packed is None:
            raise InfeasibleError
        batches = packed
    dispatcher = Dispatcher(wave, routing, batches)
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
        if len(batches) <= wave.max_batches:
            yield Dispatcher(wave, routing, batches).cheap()
    while for_time and (size := size // 2):
        batches = _group(wave, packer, size, by_time=True)
        if len(batches) <= wave.max_batches:
            yield Dispatcher(wave, routing, batches).fast()


def _group(wave: Wave, packer: Packer, size: int, *, by_time: bool) -> Batches:
    batches = []
    for orders in wave.destination_orders:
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
