"""Tries every plan of a very small wave, and keeps those that no other beats in both objectives."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.rules import WAVE_RULES
from pickwave_service.engine.arrays import BatchTable, Wave, columns, rows
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.rules import tour_cost, tour_duration, tour_end, trip_cost, trip_times

ENUMERATION_SCOPE = Scope(models=WAVE_RULES)
MOST_ORDERS = 8
# Ways to staff one warehouse or to load the trucks, and such ways in combination.
_MOST_WAYS, _MOST_COMBINATIONS = 30_000, 30_000_000
_WAY_EFFORT = 5_000

Queues = tuple[tuple[Any, ...], ...]


class TooLargeError(Exception):
    """The wave has too many plans, or a tour too long to solve exactly."""


class _Ways(NamedTuple):
    """Ways to decide something: a row of measures to minimise for each, and what it decides."""

    measures: NDArray[np.float64]
    choices: list[Any]

    def undominated(self) -> "_Ways":
        left, kept = np.argsort(self.measures.sum(axis=1), kind="stable"), []
        while len(left):
            kept.append(left[0])
            left = left[(self.measures[left] < self.measures[left[0]]).any(axis=1)]
        return _Ways(self.measures[kept], [self.choices[at] for at in kept])


class Enumeration:
    """One batching at a time, so that it can go on in a later stage."""

    def __init__(self, wave: Wave) -> None:
        self._wave, self._routing = wave, wave.router.new_tables()
        batchings = _partitions(tuple(range(wave.size)))
        # Those with the most batches go first, since they are the ones that may be too large.
        self._left = sorted((own for own in batchings if _allowed(wave, own)), key=len)
        self._best = _Ways(np.zeros((0, 2)), [])

    def advance(self, checkpoint: Callable[[int], None]) -> list[Decisions] | None:
        """After the last batching, returns the undominated plans."""
        wave, batches = self._wave, self._left[-1]
        table, lengths = BatchTable(wave, batches), tour_lengths(self._routing, batches)
        if self._routing.status["inexact_tours"][0]:
            raise TooLargeError
        picking = _picking(wave, table, lengths, checkpoint)
        if picking.choices:
            whole = _shipping(wave, table, picking, checkpoint)
            plans = [Decisions(batches, _by_number(wave, t), s) for t, s in whole.choices]
            measures = np.concatenate([self._best.measures, whole.measures])
            self._best = _Ways(measures, self._best.choices + plans).undominated()
        self._left.pop()
        return None if self._left else self._best.choices


def _partitions(items: Numbers) -> Iterator[tuple[Numbers, ...]]:
    if not items:
        yield ()
        return
    for rest in _partitions(items[:-1]):
        yield (*rest, items[-1:])
        for at, part in enumerate(rest):
            yield (*rest[:at], (*part, items[-1]), *rest[at + 1 :])


def _allowed(wave: Wave, batches: tuple[Numbers, ...]) -> bool:
    destinations = wave.orders["destination"]
    return len(batches) <= wave.max_batches and all(
        len(batch) <= wave.max_orders and len(set(destinations[list(batch)])) == 1
        for batch in batches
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
    so_far = _Ways(np.zeros((1, len(lengths) + 1)), [()])
    for warehouse in range(wave.warehouse_count):
        here = _staffing(wave.pickers_in(warehouse), table, lengths, warehouse, checkpoint)
        if len(here.choices) * len(so_far.choices) > _MOST_WAYS:
            raise TooLargeError
        measures = np.maximum(so_far.measures[:, None], here.measures)
        measures[..., -1] = so_far.measures[:, -1:] + here.measures[:, -1]
        choices = [earlier + later for earlier in so_far.choices for later in here.choices]
        so_far = _Ways(measures.reshape(-1, len(lengths) + 1), choices).undominated()
    return so_far


def _staffing(
    group: NDArray[np.void],
    table: BatchTable,
    lengths: NDArray[np.float64],
    warehouse: int,
    checkpoint: Callable[[int], None],
) -> _Ways:
    terms, pickers = columns(group), rows(group)
    lengths_m, lines = lengths[:, warehouse, None], table.lines[:, warehouse, None]
    durations_s, costs = tour_duration(terms, lengths_m, lines), tour_cost(terms, lengths_m, lines)
    able, release_s = table.carried(warehouse, terms.capacity), table.release_s[:, warehouse]
    unnumbered = group.copy()
    unnumbered["number"] = 0
    kinds = [picker.tobytes() for picker in unnumbered]
    ways = _queues(np.flatnonzero(lines).tolist(), kinds, lambda batch, picker: able[batch, picker])
    measures = np.zeros((len(ways), len(lengths) + 1))
    for row, way in zip(measures, ways, strict=True):
        checkpoint(_WAY_EFFORT)
        for at, (picker, queue) in enumerate(zip(pickers, way, strict=True)):
            free_s = picker.available_s
            for batch in queue:
                free_s = tour_end(picker, free_s, release_s[batch], durations_s[batch, at])
                row[batch] = free_s
                row[-1] += costs[batch, at]
    return _Ways(measures, ways).undominated()


def _shipping(
    wave: Wave, table: BatchTable, picking: _Ways, checkpoint: Callable[[int], None]
) -> _Ways:
    """Measures: Z1 and Z2. Choices: each picker's batches, and each truck's trips."""
    ready_s, trucks = picking.measures[:, :-1], wave.trucks
    ways: list[Queues] = [] if len(trucks) else [()]
    for loads in _partitions(tuple(range(ready_s.shape[1]))) if len(trucks) else ():
        if all(len(set(table.destination[list(load)])) == 1 for load in loads):
            ways += _queues(loads, trucks.tolist(), lambda load, t: len(load) <= trucks[t][0])
    if len(ways) > _MOST_WAYS or len(ways) * math.prod(ready_s.shape) > _MOST_COMBINATIONS:
        raise TooLargeError
    measures, choices = [], []
    for way in ways:
        checkpoint(20 * _WAY_EFFORT)
        delivery_s, cost = _deliver(wave, table, ready_s, way)
        scores = table.scores(delivery_s).sum(axis=1)
        both = np.column_stack([scores, picking.measures[:, -1] + cost])
        best = _Ways(both, picking.choices).undominated()
        measures.append(best.measures)
        choices += [(tours, way) for tours in best.choices]
    return _Ways(np.concatenate(measures), choices).undominated()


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
