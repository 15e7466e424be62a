"""The core point y0 of (64): the mean of many random plans.

Unlike a point with one half in every place, it lies in the convex hull of the feasible plans, so
it obeys every constraint and the subproblem has an optimum there.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from random import Random

import numpy as np

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.problem import Load
from pickwave_service.engine.lp.cuts import Point
from pickwave_service.engine.paper.instance import Instance, WarehouseData
from pickwave_service.engine.paper.points import point_of
from pickwave_service.engine.paper.variables import Variables

_PLAN_COUNT = 1000


def core_point(v: Variables, batches: tuple[Numbers, ...], rng: Random) -> Point:
    """`batches` are those of any plan."""
    points = islice(random_points(v, batches, rng), _PLAN_COUNT)
    return sum(points, np.zeros(v.binary_count)) / _PLAN_COUNT


def random_points(v: Variables, batches: tuple[Numbers, ...], rng: Random) -> Iterator[Point]:
    data = v.instance
    while True:
        for _ in data.orders:
            batches = _regroup(data, batches, rng)
        plan = Decisions(batches, _tours(data, batches, rng), _trips(data, batches, rng))
        yield point_of(v, plan, partial(_route, rng))


def _regroup(data: Instance, batches: tuple[Numbers, ...], rng: Random) -> tuple[Numbers, ...]:
    """Send two orders to random batches, which includes swaps, unless that breaks a rule."""
    batch_of = {o: b for b, batch in enumerate(batches) for o in batch}
    for o in rng.choices(data.orders, k=2):
        batch_of[o] = rng.choice(data.batches)
    groups = (tuple(o for o in data.orders if batch_of[o] == b) for b in data.batches)
    regrouped = tuple(filter(None, groups))
    allowed = all(
        len(batch) <= data.max_orders
        and len({data.destination_of[o] for o in batch}) == 1
        and all(_carriers(data, warehouse, batch) != [] for warehouse in data.warehouses)
        for batch in set(regrouped) - set(batches)
    )
    return regrouped if allowed else batches


def _carriers(data: Instance, warehouse: WarehouseData, batch: Numbers) -> list[int] | None:
    """None if the batch needs no tour in the warehouse."""
    loads = [warehouse.load[o] for o in batch if o in warehouse.load]
    if not loads:
        return None
    load = Load.total(loads)
    return [r for r in warehouse.pickers if load.fits(data.pickers[r].capacity)]


def _tours(data: Instance, batches: tuple[Numbers, ...], rng: Random) -> tuple[Numbers, ...]:
    tours: list[list[int]] = [[] for _ in data.pickers]
    for warehouse in data.warehouses:
        for b in rng.sample(range(len(batches)), len(batches)):
            if carriers := _carriers(data, warehouse, batches[b]):
                tours[rng.choice(carriers)].append(b)
    return tuple(map(tuple, tours))


def _trips(
    data: Instance, batches: tuple[Numbers, ...], rng: Random
) -> tuple[tuple[Numbers, ...], ...]:
    trips: list[list[Numbers]] = [[] for _ in data.trucks]
    destination = [data.destination_of[batch[0]] for batch in batches]
    # An even spread would hardly ever reach a truck's last trips.
    busiest = rng.randrange(len(trips) or 1)
    for b in rng.sample(range(len(batches)), len(batches)) if trips else ():
        p = busiest if rng.random() < 0.5 else rng.randrange(len(trips))
        last = trips[p][-1] if trips[p] else ()
        has_room = (
            0 < len(last) < data.trucks[p].capacity_batches
            and destination[last[0]] == destination[b]
        )
        if has_room and rng.random() < 0.5:
            trips[p][-1] = (*last, b)
        else:
            trips[p].append((b,))
    return tuple(map(tuple, trips))


def _route(rng: Random, warehouse: WarehouseData, stops: list[int]) -> list[int]:
    """Stops in rising order are never too long. Move them about while that stays so."""
    for _ in range(2 * len(stops)):
        moved = stops.copy()
        moved.insert(rng.randrange(len(stops)), moved.pop(rng.randrange(len(stops))))
        if warehouse.length_m(moved) <= warehouse.longest_m:
            stops = moved
    return stops
