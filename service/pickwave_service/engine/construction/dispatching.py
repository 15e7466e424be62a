"""Schedules given batches greedily: pickers first, then trucks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.construction.loading import Trips, load_trucks
from pickwave_service.engine.construction.roster import Roster
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.rules import tour_duration


class Dispatcher:
    def __init__(
        self, wave: Wave, routing: RoutingTables, batches: Sequence[Sequence[int]]
    ) -> None:
        """`batches` must include the committed ones."""
        self._wave, self._batches = wave, tuple(tuple(sorted(batch)) for batch in batches)
        self._table = BatchTable(wave, self._batches)
        self._lengths = self._table.lengths(routing)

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

    def in_sequence(
        self, turns_s: NDArray[np.float64], pickers: NDArray[np.int64], trips: Trips
    ) -> Decisions | None:
        """Tours go by their turns, to the pickers of these numbers and on these trips if they can.

        The arrays go by batch and warehouse. None if a committed batch then fits no shift.
        """
        rosters = self._rosters(by_cost=False, commits=False)
        for roster in rosters:
            at = roster.warehouse
            for batch in roster.needing(np.argsort(turns_s[:, at], kind="stable").tolist()):
                roster.assign(batch, int(pickers[batch, at]))
        plan = self._shipped(rosters, range(len(self._wave.trucks)), trips)
        return plan if set(self._wave.restrictions.committed_batches) <= set(plan.batches) else None

    def _most_urgent_first(self, fleet: Sequence[int]) -> list[int]:
        wave, table, best = self._wave, self._table, self._wave.best_picker
        work_s = tour_duration(best, self._lengths, table.work)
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

    def _rosters(self, *, by_cost: bool, commits: bool = True) -> list[Roster]:
        """`commits` puts the committed tours first, in a way that is known to fit the shifts."""
        wave, table, ready_s = self._wave, self._table, self._table.picked_s
        rosters = {
            at: Roster(wave, at, table, self._lengths[:, at], ready_s, by_cost=by_cost)
            for at in np.flatnonzero(table.lines.any(axis=0)).tolist()
        }
        if commits and (tours := wave.restrictions.committed_tours):
            number_of = {batch: number for number, batch in enumerate(self._batches)}
            for picker, warehouse, batch in tours:
                orders = wave.restrictions.committed_batches[batch]
                rosters[warehouse].assign(number_of[orders], picker)
        return list(rosters.values())

    def _shipped(self, rosters: list[Roster], fleet: Sequence[int], trips: Trips = ()) -> Decisions:
        """Without the batches that fit no shift, whose orders are deferred."""
        table, ready_s = self._table, rosters[0].ready_s if rosters else self._table.picked_s
        tours: list[Numbers] = [()] * len(self._wave.pickers)
        for roster in rosters:
            for picker, batches in roster.tours.items():
                tours[picker] = tuple(batches)
        trips = load_trucks(self._wave, fleet, table, ready_s, ready_s, trips)
        deferred = set(np.flatnonzero(ready_s == np.inf).tolist())
        return Decisions(self._batches, tuple(tours), trips).without(deferred)
