"""Puts picked batches on trucks, greedily."""

import heapq
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import BatchTable, Wave, rows
from pickwave_service.engine.rules import trip_times

Trips = tuple[tuple[Numbers, ...], ...]
"""As in `Decisions`."""


def load_trucks(
    wave: Wave,
    fleet: Sequence[int],
    table: BatchTable,
    ready_s: NDArray[np.float64],
    turn_s: NDArray[np.float64],
    kept: Trips = (),
) -> Trips:
    """The truck that is free first takes the load whose last batch has the earliest turn.

    The `kept` trips go first, as far as they fit. Batches that are never ready are left out. One
    that is too large for the whole fleet goes on another truck.
    """
    yard = _Yard(wave, table, ready_s)
    left = ready_s < np.inf
    for truck, trips in enumerate(kept):
        for trip in trips:
            lane = table.destination[list(trip)]
            same = [b for b, to in zip(trip, lane, strict=True) if left[b] and to == lane[0]]
            if load := yard.next_load(truck, same):
                yard.send(truck, load)
                left[load] = False
    waiting: dict[int, list[int]] = {}
    for batch in np.argsort(-turn_s, kind="stable").tolist():
        if left[batch]:
            waiting.setdefault(int(table.destination[batch]), []).append(batch)
    for trucks in (fleet, range(len(wave.trucks))):
        free = sorted((yard.back_s[truck], truck) for truck in trucks)
        while free and waiting:
            truck = free[0][1]
            loads = {at: own for at in waiting if (own := yard.next_load(truck, waiting[at]))}
            if not loads:
                heapq.heappop(free)
                continue
            _, destination = min((turn_s[load[0]], at) for at, load in loads.items())
            yard.send(truck, loads[destination])
            heapq.heapreplace(free, (yard.back_s[truck], truck))
            _remove(waiting[destination], loads[destination])
            if not waiting[destination]:
                del waiting[destination]
    return tuple(map(tuple, yard.trips))


def _remove(queue: list[int], load: list[int]) -> None:
    if queue[-len(load) :] == load:
        del queue[-len(load) :]
    else:
        queue[:] = [batch for batch in queue if batch not in load]


class _Yard:
    def __init__(self, wave: Wave, table: BatchTable, ready_s: NDArray[np.float64]) -> None:
        self._truck_loads, self._table, self._ready_s = wave.truck_loads, table, ready_s
        self._trucks, self._destinations = rows(wave.trucks), rows(wave.destinations)
        self.back_s = [truck.available_s for truck in self._trucks]
        self.trips: list[list[Numbers]] = [[] for _ in self._trucks]

    def next_load(self, truck: int, queue: list[int]) -> list[int]:
        """What the truck can take from the queue's end."""
        return self._truck_loads.fill(truck, reversed(queue), self._table.batches)[::-1]

    def send(self, truck: int, load: list[int]) -> None:
        destination = self._destinations[self._table.destination[load[0]]]
        ready_s = self._ready_s[load].max()
        _, self.back_s[truck] = trip_times(
            self._trucks[truck], destination, self.back_s[truck], ready_s
        )
        self.trips[truck].append(tuple(load))
