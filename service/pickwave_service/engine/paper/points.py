"""Turns values of the binaries into a plan's decisions, and back."""

from collections.abc import Callable, Sequence
from itertools import chain, combinations, pairwise
from typing import TypeVar

import numpy as np
from mip import Var

from pickwave_service.domain.decisions import Decisions
from pickwave_service.engine.lp.cuts import Point
from pickwave_service.engine.paper.instance import DOCK, WarehouseData, identical
from pickwave_service.engine.paper.variables import Variables

Key = TypeVar("Key")
Work = TypeVar("Work")
RouteFinder = Callable[[WarehouseData, list[int]], Sequence[int]]


def decisions_at(v: Variables, point: Point) -> Decisions:
    """The arcs are left behind: the evaluator walks every batch by its shortest tour."""

    def chosen(variables: dict[Key, Var]) -> list[Key]:
        return [key for key, variable in variables.items() if point[variable.idx]]

    data, members, before = v.instance, chosen(v.in_batch), chosen(v.precedes)
    walks, loads = chosen(v.walks), chosen(v.on_trip)
    used = sorted({b for _, b in members})
    tours: list[tuple[int, ...]] = [() for _ in data.pickers]
    for h, warehouse in enumerate(data.warehouses):
        followers = [c for _, c, where in before if where == h]
        for r in warehouse.pickers:
            tours[r] = tuple(sorted((b for b, who in walks if who == r), key=followers.count))
    trips: list[list[tuple[int, ...]]] = [[] for _ in data.trucks]
    for g, p in data.trips:
        if load := tuple(b for b, *trip in loads if trip == [g, p]):
            trips[p].append(load)
    return Decisions(
        batches=tuple(tuple(o for o, own in members if own == b) for b in used),
        tours=tuple(tours),
        trips=tuple(map(tuple, trips)),
    )


def point_of(v: Variables, decisions: Decisions, route: RouteFinder) -> Point:
    """The plan's binaries, numbered as symmetry breaking asks. `route` orders a tour's stops."""
    data = v.instance
    batches = sorted(decisions.batches, key=min)
    number = [batches.index(batch) for batch in decisions.batches]
    tours = [[number[b] for b in queue] for queue in decisions.tours]
    trips = [[[number[b] for b in load] for load in rounds] for rounds in decisions.trips]
    tours = _renumbered(tours, identical(data.pickers), list)
    trips = _renumbered(trips, identical(data.trucks), lambda rounds: list(chain(*rounds)))

    ones = [v.in_batch[o, b] for b, batch in enumerate(batches) for o in batch]
    ones += [v.bound_for[b, data.destination_of[batch[0]]] for b, batch in enumerate(batches)]
    for h, warehouse in enumerate(data.warehouses):
        for r in warehouse.pickers:
            ones += [v.precedes[b, c, h] for b, c in combinations(tours[r], 2)]
            for b in tours[r]:
                orders = [o for o in batches[b] if o in warehouse.load]
                stops = route(warehouse, sorted({j for o in orders for j in warehouse.stops_of[o]}))
                stops = stops[::-1] if warehouse.symmetric and stops[0] > stops[-1] else stops
                ones += [v.walks[b, r], *(v.picks[o, b, r] for o in orders)]
                ones += [v.arc[i, j, b, r] for i, j in pairwise([DOCK, *stops, DOCK])]
    for p, rounds in enumerate(trips):
        for g, load in enumerate(rounds):
            ones += [v.truck_used[p], v.drives_to[g, p, data.destination_of[batches[load[0]][0]]]]
            ones += [v.on_trip[b, g, p] for b in load]
    point = np.zeros(v.binary_count)
    point[[variable.idx for variable in ones]] = 1.0
    return point


def _renumbered(
    work: list[Work], groups: list[list[int]], batches: Callable[[Work], list[int]]
) -> list[Work]:
    """Swaps work among identical pickers or trucks, so that they go by their first batch."""
    swapped = work.copy()
    for group in groups:
        ranked = sorted(group, key=lambda member: min(batches(work[member]), default=np.inf))
        for member, source in zip(group, ranked, strict=True):
            swapped[member] = work[source]
    return swapped
