"""Schedules given batches greedily: pickers first, then trucks."""

import heapq
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.engine.arrays import BatchTable, Wave, columns, rows
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import tour_cost, tour_duration, tour_end, trip_times


class Dispatcher:
    def __init__(
        self, wave: Wave, routing: RoutingTables, batches: Sequence[Sequence[int]]
    ) -> None:
        self._wave, self._batches = wave, tuple(tuple(sorted(batch)) for batch in batches)
        self._table, self._lengths = BatchTable(wave, batches), tour_lengths(routing, batches)

    def fast(self) -> Decisions:
        return self.using(range(len(self._wave.trucks)), by_cost=False)

    def cheap(self) -> Decisions:
        return self.using(self.trucks_by_cost()[:1], by_cost=True)

    def trucks_by_cost(self) -> list[int]:
        """By what it would cost each to carry everything alone."""
        trucks, counts = self._wave.trucks, np.bincount(self._table.destination)
        trips = np.ceil(counts / trucks["capacity"][:, None]).sum(axis=1)
        alone = trucks["fixed_cost"] + trips * trucks["trip_cost"]
        alone += counts.sum() * trucks["batch_cost"]
        return [int(truck) for truck in np.lexsort([-trucks["capacity"], alone])]

    def using(self, fleet: Sequence[int], *, by_cost: bool) -> Decisions:
        """`by_cost` gives each tour to the cheapest picker, rather than the soonest done."""
        tours, ready_s = self._assign_pickers(self._most_urgent_first(fleet), by_cost)
        trips = load_trucks(self._wave, fleet, self._table.destination, ready_s, ready_s)
        return Decisions(self._batches, tours, trips)

    def _most_urgent_first(self, fleet: Sequence[int]) -> list[int]:
        wave, table, best = self._wave, self._table, self._wave.best_picker
        work_s = tour_duration(best, self._lengths, table.lines)
        span_s = (work_s / np.maximum(best.last - best.first, 1)).mean(axis=1)
        weight = np.ones(len(span_s)) if wave.per_batch else table.priority
        slack_s = table.due_s - (
            wave.destinations["outbound_s"][table.destination] if len(fleet) else 0
        )
        pressed = np.exp(-np.maximum(slack_s, 0) / (span_s.sum() / 2 + 1e-9))
        weight = weight + wave.lateness_weight * table.priority * pressed
        ranked = np.argsort(span_s / (weight + 1e-12), kind="stable")
        # A batch whose turn would come before its release waits for that instead.
        turn_s = np.zeros(len(ranked))
        turn_s[ranked] = np.cumsum(span_s[ranked])
        turn_s = np.maximum(turn_s, table.release_s.max(axis=1) + turn_s * 1e-3)
        return [int(batch) for batch in np.argsort(turn_s, kind="stable")]

    def _assign_pickers(
        self, sequence: list[int], by_cost: bool
    ) -> tuple[tuple[Numbers, ...], NDArray[np.float64]]:
        wave, table = self._wave, self._table
        tours: list[list[int]] = [[] for _ in wave.pickers]
        ready_s = np.zeros(len(sequence))
        for warehouse in range(wave.warehouse_count):
            group = columns(wave.pickers_in(warehouse))
            free_s, numbers = group.available_s.copy(), group.number.tolist()
            lengths_m, lines = self._lengths[:, warehouse, None], table.lines[:, warehouse, None]
            able = table.carried(warehouse, group.capacity)
            if by_cost:
                costs = np.where(able, tour_cost(group, lengths_m, lines), np.inf)
                able &= costs == costs.min(axis=1, keepdims=True, initial=np.inf)
            durations_s = np.where(able, tour_duration(group, lengths_m, lines), np.inf)
            for batch in sequence:
                if not table.lines[batch, warehouse]:
                    continue
                release_s = table.release_s[batch, warehouse]
                end_s = tour_end(group, free_s, release_s, durations_s[batch])
                chosen = end_s.argmin()
                free_s[chosen] = end_s[chosen]
                ready_s[batch] = max(ready_s[batch], end_s[chosen])
                tours[numbers[chosen]].append(batch)
        return tuple(map(tuple, tours)), ready_s


def load_trucks(
    wave: Wave,
    fleet: Sequence[int],
    destination_of: NDArray[np.int64],
    ready_s: NDArray[np.float64],
    turn_s: NDArray[np.float64],
) -> tuple[tuple[Numbers, ...], ...]:
    """The truck that is free first takes the load whose last batch has the earliest turn."""
    trucks, destinations = rows(wave.trucks), rows(wave.destinations)
    trips: list[list[Numbers]] = [[] for _ in trucks]
    waiting: dict[int, list[int]] = {}
    for batch in np.argsort(-turn_s, kind="stable").tolist():
        waiting.setdefault(int(destination_of[batch]), []).append(batch)
    yard = sorted((trucks[truck].available_s, truck) for truck in fleet)
    while yard and waiting:
        free_s, truck = yard[0]
        room = trucks[truck].capacity
        _, destination = min((turn_s[queue[-room:][0]], at) for at, queue in waiting.items())
        load = waiting[destination][-room:]
        trips[truck].append(tuple(load))
        del waiting[destination][-room:]
        if not waiting[destination]:
            del waiting[destination]
        _, back_s = trip_times(
            trucks[truck], destinations[destination], free_s, ready_s[load].max()
        )
        heapq.heapreplace(yard, (back_s, truck))
    return tuple(map(tuple, trips))
