"""Schedules given batches greedily: pickers first, then trucks."""

import heapq
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.engine.arrays import BatchTable, Wave, rows
from pickwave_service.engine.construction.roster import Roster
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import tour_duration, trip_times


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
        sequence, rosters = self._most_urgent_first(fleet), self._rosters(by_cost=by_cost)
        for roster in rosters:
            for batch in roster.needing(sequence):
                roster.assign(batch)
        return self._shipped(rosters, fleet)

    def by_due_time(self, deadline_s: NDArray[np.float64], *, gives_up: bool) -> Decisions:
        """Whenever a picker is free, the released batch with the earliest deadline goes next.

        `gives_up` moves a batch that would be late behind all others, so that it delays none.
        """
        wave, rosters = self._wave, self._rosters(by_cost=False)
        ready_by_s = np.array([deadline_s[list(batch)].min() for batch in self._batches])
        if len(wave.trucks):
            ready_by_s -= wave.trucks["loading_s"].min()
            ready_by_s -= wave.destinations["outbound_s"][self._table.destination]
        for roster in rosters:
            roster.assign_by_deadline(ready_by_s, gives_up=gives_up)
        return self._shipped(rosters, range(len(wave.trucks)))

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

    def _rosters(self, *, by_cost: bool) -> list[Roster]:
        wave, table, ready_s = self._wave, self._table, np.zeros(len(self._batches))
        return [
            Roster(wave, warehouse, table, self._lengths[:, warehouse], ready_s, by_cost=by_cost)
            for warehouse in np.flatnonzero(table.lines.any(axis=0)).tolist()
        ]

    def _shipped(self, rosters: list[Roster], fleet: Sequence[int]) -> Decisions:
        """Without the batches that fit no shift, whose orders are deferred."""
        kept = np.flatnonzero(rosters[0].ready_s < np.inf)
        number_of = {batch: number for number, batch in enumerate(kept.tolist())}
        tours: list[Numbers] = [()] * len(self._wave.pickers)
        for roster in rosters:
            for picker, batches in roster.tours.items():
                tours[picker] = tuple(number_of[batch] for batch in batches if batch in number_of)
        ready_s = rosters[0].ready_s[kept]
        trips = load_trucks(self._wave, fleet, self._table.destination[kept], ready_s, ready_s)
        return Decisions(tuple(self._batches[batch] for batch in number_of), tuple(tours), trips)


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
