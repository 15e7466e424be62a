"""Tries every plan of a very small wave, and keeps the undominated ones of the best rank."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.rules import RESTRICTIONS, ROUTE_RULES, WAVE_RULES, Rule
from pickwave_service.engine.arrays import BatchTable, Wave, columns, rows
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.rules import (
    overtime,
    tour_cost,
    tour_duration,
    tour_end,
    trip_cost,
    trip_times,
)

ENUMERATION_SCOPE = Scope(
    models=WAVE_RULES
    | RESTRICTIONS
    | ROUTE_RULES
    | {Rule.LINE_LIMITS, Rule.WAGES, Rule.BREAKS, Rule.SHIFT_ENDS, Rule.DEFERRAL}
)
MOST_ORDERS = 8
# Ways to staff one warehouse or to load the trucks, and such ways in combination.
_MOST_WAYS, _MOST_COMBINATIONS = 30_000, 30_000_000
_WAY_EFFORT = 5_000
_ROUNDING = 1e-12

Queues = tuple[tuple[Any, ...], ...]


class TooLargeError(Exception):
    """The wave has too many plans, or a tour too long to solve exactly."""


class _Ways(NamedTuple):
    """Ways to decide something: a row of measures to minimise for each, and what it decides."""

    measures: NDArray[np.float64]
    choices: list[Any]

    def only(self, kept: NDArray[np.bool_]) -> "_Ways":
        return _Ways(self.measures[kept], list(compress(self.choices, kept)))

    def best_ranked(self) -> "_Ways":
        """For measures that are the priority missed, the priority deferred, Z1 and Z2."""
        ways = self
        for column in range(2):
            amounts = ways.measures[:, column]
            ways = ways.only(amounts <= amounts.min() * (1 + _ROUNDING))
        ways.measures[:, :2] = ways.measures[0, :2]
        return ways.undominated()

    def undominated(self) -> "_Ways":
        left, kept = np.argsort(self.measures.sum(axis=1), kind="stable"), []
        while len(left):
            kept.append(left[0])
            left = left[(self.measures[left] < self.measures[left[0]]).any(axis=1)]
        return _Ways(self.measures[kept], [self.choices[at] for at in kept])


class Enumeration:
    """One batching at a time, so that it can go on in a later stage."""

    def __init__(self, wave: Wave, *, ranks_missed: bool) -> None:
        self._wave, self._routing = wave, wave.router.new_tables()
        self._ranks_missed, self._best = ranks_missed, _Ways(np.zeros((0, 4)), [])
        sizes = range(wave.size + 1) if wave.may_defer else [wave.size]
        picked = (orders for size in sizes for orders in combinations(range(wave.size), size))
        batchings = (own for orders in picked for own in _partitions(orders) if _allowed(wave, own))
        # The last goes first: it defers least, and has the most batches, so it may be too large.
        self._left = sorted(batchings, key=lambda own: (sum(map(len, own)), len(own)))

    def advance(self, checkpoint: Callable[[int], None]) -> list[Decisions] | None:
        """After the last batching, returns the undominated plans of the best rank."""
        deferral = self._deferral(self._left[-1])
        if not self._outranks(deferral):
            found = self._plans(self._left[-1], checkpoint)
            measures = np.concatenate([self._best.measures, found.measures + deferral])
            if found.choices:
                self._best = _Ways(measures, self._best.choices + found.choices).best_ranked()
        self._left.pop()
        return None if self._left else self._best.choices

    def _deferral(self, batches: tuple[Numbers, ...]) -> NDArray[np.float64]:
        """What the orders that are left out add to the measures."""
        wave, left_out = self._wave, np.ones(self._wave.size, bool)
        left_out[[order for batch in batches for order in batch]] = False
        priority = wave.orders["priority"] * left_out
        missed = priority @ (wave.next_shift_s > wave.deadline_s) * self._ranks_missed
        return np.array([missed, priority.sum(), -wave.overdue_s @ left_out, 0.0])

    def _outranks(self, measures: NDArray[np.float64]) -> bool:
        """Whether the best plans rank higher than any that misses and defers at least this."""
        if not self._best.choices:
            return False
        missed, deferred = self._best.measures[0, :2]
        if missed > measures[0] * (1 + _ROUNDING):
            return False
        return bool((np.array([missed, deferred]) * (1 + 2 * _ROUNDING) < measures[:2]).any())

    def _plans(self, batches: tuple[Numbers, ...], checkpoint: Callable[[int], None]) -> _Ways:
        wave = self._wave
        if not batches:
            idle = Decisions((), ((),) * len(wave.pickers), ((),) * len(wave.trucks))
            return _Ways(np.zeros((1, 4)), [idle])
        table = BatchTable(wave, batches)
        lengths = table.lengths(self._routing)
        if self._routing.status["inexact_tours"][0]:
            raise TooLargeError
        picking = _picking(wave, table, lengths, checkpoint)
        if not picking.choices:
            return _Ways(np.zeros((0, 4)), [])
        whole = _shipping(wave, table, picking, self._ranks_missed, checkpoint)
        plans = [Decisions(batches, _by_number(wave, t), s) for t, s in whole.choices]
        return _Ways(whole.measures, plans)


def _partitions(items: Numbers) -> Iterator[tuple[Numbers, ...]]:
    if not items:
        yield ()
        return
    for rest in _partitions(items[:-1]):
        yield (*rest, items[-1:])
        for at, part in enumerate(rest):
            yield (*rest[:at], (*part, items[-1]), *rest[at + 1 :])


def _allowed(wave: Wave, batches: tuple[Numbers, ...]) -> bool:
    groups = wave.restrictions.orders["group"]
    return (
        len(batches) <= wave.max_batches
        and all(len(b) <= wave.max_orders and len(set(groups[list(b)])) == 1 for b in batches)
        and set(wave.restrictions.committed_batches) <= set(batches)
    )


def _queues(
    jobs: Sequence[Any], kinds: list[Any], able: Callable[[Any, int], bool]
) -> list[Queues]:
    """Every way to line the jobs up before workers. Idle workers of one kind are all alike."""
    ways: list[Queues] = [((),) * len(kinds)]
    for job in jobs:
        grown = []
        for way in ways:
            idle = set()
            for worker, queue in enumerate(way):
                if able(job, worker) and (queue or kinds[worker] not in idle):
                    idle |= set() if queue else {kinds[worker]}
                    for at in range(len(queue) + 1):
                        longer = (*queue[:at], job, *queue[at:])
                        grown.append((*way[:worker], longer, *way[worker + 1 :]))
            if len(grown) > _MOST_WAYS:
                raise TooLargeError
        ways = grown
    return ways


def _picking(
    wave: Wave, table: BatchTable, lengths: NDArray[np.float64], checkpoint: Callable[[int], None]
) -> _Ways:
    """Measures: each batch's ready time, then the cost. Choices: each picker's batches."""
    so_far = _Ways(np.append(table.picked_s, 0.0)[None], [()])
    for warehouse in range(wave.warehouse_count):
        here = _staffing(wave, table, lengths, warehouse, checkpoint)
        if len(here.choices) * len(so_far.choices) > _MOST_WAYS:
            raise TooLargeError
        measures = np.maximum(so_far.measures[:, None], here.measures)
        measures[..., -1] = so_far.measures[:, -1:] + here.measures[:, -1]
        choices = [earlier + later for earlier in so_far.choices for later in here.choices]
        so_far = _Ways(measures.reshape(-1, len(lengths) + 1), choices).undominated()
    return so_far


def _staffing(
    wave: Wave,
    table: BatchTable,
    lengths: NDArray[np.float64],
    warehouse: int,
    checkpoint: Callable[[int], None],
) -> _Ways:
    terms, pickers = columns(wave.pickers_in(warehouse)), rows(wave.pickers_in(warehouse))
    breaks = wave.breaks[terms.number].tolist()
    here = np.s_[:, warehouse, None]
    lines, work = table.lines[here], (lengths[here], table.work.at(here))
    durations_s, costs = tour_duration(terms, *work), tour_cost(terms, *work)
    able, release_s = table.able(warehouse, terms), table.release_s[:, warehouse]
    kinds = terms.kind.tolist()
    ways = _queues(np.flatnonzero(lines).tolist(), kinds, lambda batch, picker: able[batch, picker])
    measures = np.zeros((len(ways), len(lengths) + 1))
    for row, way in zip(measures, ways, strict=True):
        checkpoint(_WAY_EFFORT)
        for at, (picker, queue) in enumerate(zip(pickers, way, strict=True)):
            free_s = picker.available_s
            for batch in queue:
                free_s = tour_end(breaks[at], free_s, release_s[batch], durations_s[batch, at])
                row[batch] = free_s
                row[-1] += costs[batch, at]
            if queue and wave.may_defer and overtime(picker, free_s):
                row[-1] = np.inf
    return _Ways(measures, ways).only(measures[:, -1] < np.inf).undominated()


def _shipping(
    wave: Wave,
    table: BatchTable,
    picking: _Ways,
    ranks_missed: bool,
    checkpoint: Callable[[int], None],
) -> _Ways:
    """Measures: as for `best_ranked`. Choices: each picker's batches, and each truck's trips."""
    ready_s, trucks = picking.measures[:, :-1], wave.trucks
    ways: list[Queues] = [] if len(trucks) else [()]

    def takes(load: Numbers, truck: int) -> bool:
        return wave.truck_loads.takes(truck, [table.batches[batch] for batch in load])

    for loads in _partitions(tuple(range(ready_s.shape[1]))) if len(trucks) else ():
        if all(len(set(table.destination[list(load)])) == 1 for load in loads):
            ways += _queues(loads, trucks.tolist(), takes)
    if not ways:
        return _Ways(np.zeros((0, 4)), [])
    if len(ways) > _MOST_WAYS or len(ways) * math.prod(ready_s.shape) > _MOST_COMBINATIONS:
        raise TooLargeError
    measures, choices = [], []
    for way in ways:
        checkpoint(20 * _WAY_EFFORT)
        delivery_s, cost = _deliver(wave, table, ready_s, way)
        scores = table.scores(delivery_s).sum(axis=1)
        none = np.zeros(len(scores))
        missed = table.missed(delivery_s) if ranks_missed else none
        each = np.column_stack([missed, none, scores, picking.measures[:, -1] + cost])
        best = _Ways(each, picking.choices).best_ranked()
        measures.append(best.measures)
        choices += [(tours, way) for tours in best.choices]
    return _Ways(np.concatenate(measures), choices).best_ranked()


def _deliver(
    wave: Wave, table: BatchTable, ready_s: NDArray[np.float64], way: Queues
) -> tuple[NDArray[np.float64], float]:
    delivery_s, cost = ready_s.copy(), 0.0
    destinations = rows(wave.destinations)
    for truck, loads in zip(rows(wave.trucks), way, strict=True):
        back_s = truck.available_s
        cost += truck.fixed_cost if loads else 0.0
        for load in loads:
            destination, loaded_s = destinations[table.destination[load[0]]], ready_s[:, load]
            arrival_s, back_s = trip_times(truck, destination, back_s, loaded_s.max(axis=1))
            delivery_s[:, load] = arrival_s[:, None]
            cost += trip_cost(truck, len(load))
    return delivery_s, cost


def _by_number(wave: Wave, tours: Queues) -> tuple[Numbers, ...]:
    return tuple(tours[at] for at in np.argsort(wave.pickers["number"]))
