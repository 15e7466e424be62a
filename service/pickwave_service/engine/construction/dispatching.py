"""Schedules given batches greedily: pickers first, then trucks."""

import heapq
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.routing.tables import Floor


class Dispatcher:
    def __init__(self, wave: Wave, floor: Floor, batches: Sequence[Sequence[int]]) -> None:
        self._wave, self._batches = wave, tuple(tuple(sorted(batch)) for batch in batches)
        self._table, self._lengths = BatchTable(wave, batches), tour_lengths(floor, batches)

    def fast(self) -> Decisions:
        return self.using(range(len(self._wave.trucks)), thrifty=False)

    def cheap(self) -> Decisions:
        return self.using(self.trucks_by_cost()[:1], thrifty=True)

    def trucks_by_cost(self) -> list[int]:
        """By what it would cost each to carry everything alone."""
        trucks, counts = self._wave.trucks, np.bincount(self._table.lane)
        trips = np.ceil(counts / trucks["capacity"][:, None]).sum(axis=1)
        alone = trucks["fixed_cost"] + trips * trucks["trip_cost"]
        alone += counts.sum() * trucks["batch_cost"]
        return [int(truck) for truck in np.lexsort([-trucks["capacity"], alone])]

    def using(self, fleet: Sequence[int], *, thrifty: bool) -> Decisions:
        """`thrifty` gives each tour to the cheapest picker, rather than the soonest done."""
        tours, ready_s = self._assign_pickers(self._most_urgent_first(fleet), thrifty)
        trips = load_trucks(self._wave, fleet, self._table.lane, ready_s, ready_s)
        return Decisions(self._batches, tours, trips)

    def _most_urgent_first(self, fleet: Sequence[int]) -> list[int]:
        wave, table, crews = self._wave, self._table, self._wave.crews
        work_s = crews["setup_s"] * (table.lines > 0) + table.lines * crews["line_s"]
        work_s += self._lengths * crews["pace_s_per_m"]
        span_s = (work_s / np.maximum(crews["last"] - crews["first"], 1)).mean(axis=1)
        weight = np.ones(len(span_s)) if wave.per_batch else table.priority
        slack_s = table.due_s - (wave.lanes["outbound_s"][table.lane] if len(fleet) else 0)
        pressed = np.exp(-np.maximum(slack_s, 0) / (span_s.sum() / 2 + 1e-9))
        weight = weight + wave.lateness_weight * table.priority * pressed
        ranked = np.argsort(span_s / (weight + 1e-12), kind="stable")
        # A batch whose turn would come before its release waits for that instead.
        turn_s = np.zeros(len(ranked))
        turn_s[ranked] = np.cumsum(span_s[ranked])
        turn_s = np.maximum(turn_s, table.release_s.max(axis=1) + turn_s * 1e-3)
        return [int(batch) for batch in np.argsort(turn_s, kind="stable")]

    def _assign_pickers(
        self, sequence: list[int], thrifty: bool
    ) -> tuple[tuple[Numbers, ...], NDArray[np.float64]]:
        wave, table = self._wave, self._table
        tours: list[list[int]] = [[] for _ in wave.pickers]
        ready_s = np.zeros(len(sequence))
        for site in range(wave.site_count):
            crew = wave.crew(site)
            free_s, numbers = crew["available_s"].copy(), crew["number"].tolist()
            setup_s, pace, line_s = (crew[n].copy() for n in ("setup_s", "pace_s_per_m", "line_s"))
            capacities, kind = np.unique(crew["capacity"], axis=0, return_inverse=True)
            carried = table.carried(site, capacities)
            handicaps: dict[bytes, NDArray[np.float64]] = {}
            for batch in sequence:
                if not table.lines[batch, site]:
                    continue
                if (key := carried[batch].tobytes()) not in handicaps:
                    able = carried[batch][kind]
                    if thrifty:
                        able &= crew["cost_per_m"] == crew["cost_per_m"][able].min()
                    handicaps[key] = np.where(able, setup_s, np.inf)
                end_s = np.maximum(free_s, table.release_s[batch, site]) + handicaps[key]
                end_s += self._lengths[batch, site] * pace + table.lines[batch, site] * line_s
                chosen = end_s.argmin()
                free_s[chosen] = end_s[chosen]
                ready_s[batch] = max(ready_s[batch], end_s[chosen])
                tours[numbers[chosen]].append(batch)
        return tuple(map(tuple, tours)), ready_s


def load_trucks(
    wave: Wave,
    fleet: Sequence[int],
    lane_of: NDArray[np.int64],
    ready_s: NDArray[np.float64],
    turn_s: NDArray[np.float64],
) -> tuple[tuple[Numbers, ...], ...]:
    """The truck that is free first takes the load whose last batch has the earliest turn."""
    trucks, lanes = wave.trucks, wave.lanes
    trips: list[list[Numbers]] = [[] for _ in trucks]
    waiting: dict[int, list[int]] = {}
    for batch in np.argsort(-turn_s, kind="stable").tolist():
        waiting.setdefault(int(lane_of[batch]), []).append(batch)
    yard = sorted((float(trucks[truck]["available_s"]), truck) for truck in fleet)
    while yard and waiting:
        free_s, truck = yard[0]
        room = int(trucks[truck]["capacity"])
        _, lane = min((turn_s[queue[-room:][0]], at) for at, queue in waiting.items())
        load = waiting[lane][-room:]
        trips[truck].append(tuple(load))
        del waiting[lane][-room:]
        if not waiting[lane]:
            del waiting[lane]
        away_s = trucks[truck]["loading_s"] + lanes[lane]["outbound_s"] + lanes[lane]["return_s"]
        heapq.heapreplace(yard, (max(free_s, ready_s[load].max()) + away_s, truck))
    return tuple(map(tuple, trips))
