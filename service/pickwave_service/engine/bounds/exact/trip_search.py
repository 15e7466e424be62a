"""Branch and bound over outlines, then the orders of each trip, and then their batches.

With one picker a site and no releases, some best plan picks its batches in the order in which
they leave. So a plan is a sequence of trips, and the order within a trip does not matter.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any, Protocol

import numpy as np

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.engine.bounds.exact.subset_bounds import Figures
from pickwave_service.engine.bounds.exact.subset_table import orders_of
from pickwave_service.engine.bounds.exact.trip_sequences import Outline, Rows, Timetable, Trip
from pickwave_service.engine.kernels.decorators import NEVER

# Objectives are kept to twelve digits, so a smaller difference is a tie.
_ROUNDING = 1e-11
_NODE_EFFORT, _CANDIDATE_EFFORT = 120_000, 150


class OutOfEffortError(Exception):
    pass


class Stage(Protocol):
    @property
    def criterion(self) -> Criterion: ...

    def incumbent(self) -> Schedule: ...

    def pulse(self, effort: int) -> None: ...

    def effort_left(self) -> float: ...


class TripSearch:
    """It looks for plans that beat the incumbent, or tie with it and dominate it."""

    def __init__(
        self, figures: Figures, stage: Stage, offer: Callable[[Decisions], None], reserve: float
    ) -> None:
        """It gives up when the stage has less effort left than `reserve`."""
        self._figures, self._stage, self._offer, self._reserve = figures, stage, offer, reserve
        self._least, self._timetable = figures.table.least, Timetable(figures)

    def bounds(self) -> Iterator[float]:
        """Floors under the loss. When they end, the incumbent is optimal and undominated."""
        size, criterion = self._figures.wave.size, self._stage.criterion
        outlines: list[tuple[float, tuple[float, float], Outline]] = [(-NEVER, (0.0, 0.0), ())]
        while outlines:
            loss, objectives, outline = heapq.heappop(outlines)
            if not self._wanted(*objectives):
                continue
            yield loss - _ROUNDING * abs(loss)
            left = size - sum(trip.size for trip in outline)
            if not left:
                self._choose_orders(outline, [], (1 << size) - 1)
            for longer in self._extensions(outline, left):
                objectives = self._timetable.outline_objectives(longer)
                self._spend(_NODE_EFFORT // 2)
                if self._wanted(*objectives):
                    bound = max(loss, criterion.loss(*objectives))
                    heapq.heappush(outlines, (bound, objectives, longer))

    def _spend(self, effort: int) -> None:
        self._stage.pulse(effort)
        if self._stage.effort_left() < self._reserve:
            raise OutOfEffortError

    def _extensions(self, outline: Outline, left: int) -> Iterator[Outline]:
        used, idle = {trip.truck for trip in outline}, set()
        for truck, terms in enumerate(self._timetable.trucks.tolist()):
            if truck in used or terms not in idle:
                idle |= set() if truck in used else {terms}
                for size in range(min(left, terms[0] * self._figures.wave.max_orders)):
                    yield (*outline, Trip(truck, size + 1))

    def _losses(self, score: Any, cost: Any) -> Any:
        planes = self._stage.criterion.planes
        return np.max([p.time * score + p.cost * cost + p.constant for p in planes], axis=0)

    def _wanted(self, score: Any, cost: Any) -> Any:
        plan, planes = self._stage.incumbent(), self._stage.criterion.planes
        own = plan.net_score_s, plan.total_cost
        noise = _ROUNDING * max(p.time * own[0] + p.cost * own[1] for p in planes)
        gain = self._stage.criterion.loss(*own) - self._losses(score, cost)
        dominating = (score <= own[0] * (1 + _ROUNDING)) & (cost <= own[1] * (1 + _ROUNDING))
        dominating &= (score < own[0] * (1 - _ROUNDING)) | (cost < own[1] * (1 - _ROUNDING))
        return ((gain > noise) | dominating) & (score < NEVER / 2)

    def _best_first(self, outline: Outline, loads: list[Rows], totals: list[Rows]) -> Iterator[int]:
        score, cost = self._timetable.objectives(outline, loads, totals)
        self._spend(_NODE_EFFORT + _CANDIDATE_EFFORT * len(score) * len(outline))
        rows, plan = np.flatnonzero(self._wanted(score, cost)), self._stage.incumbent()
        rows = rows[np.lexsort([cost[rows], score[rows], self._losses(score[rows], cost[rows])])]
        while len(rows):
            yield int(rows[0])
            rows = rows[1:]
            if self._stage.incumbent() is not plan:
                rows, plan = rows[self._wanted(score[rows], cost[rows])], self._stage.incumbent()

    def _choose_orders(self, outline: Outline, chosen: list[int], left: int) -> None:
        sizes = [trip.size for trip in outline[len(chosen) :]]
        if len(sizes) == 1:
            self._choose_batch(outline, [*chosen, left], [], [], np.zeros_like(self._least[0]))
            return
        subsets, by_size = self._figures.subsets_of_size[sizes[0]], self._figures.least_of_size
        subsets = subsets[subsets & ~left == 0]
        loads = [*self._least[chosen], self._least[subsets]]
        totals, rest = list(accumulate(loads)), self._least[left ^ subsets]
        between = [totals[-1] + by_size[size] for size in accumulate(sizes[1:-1])]
        totals += [*between, totals[-1] + rest]
        loads += list(by_size[sizes[1:]]) if between else [rest]
        for row in self._best_first(outline, loads, totals):
            subset = int(subsets[row])
            self._choose_orders(outline, [*chosen, subset], left ^ subset)

    def _choose_batch(
        self,
        outline: Outline,
        waiting: list[int],
        batches: list[tuple[int, int]],
        loaded: list[Rows],
        partial: Rows,
    ) -> None:
        """`waiting` has the unbatched orders of each trip from the one in hand on."""
        candidates, figures = self._figures.table.first_batches(waiting[0])
        load = partial + figures + self._least[waiting[0] ^ candidates]
        loads = [*loaded, load, *self._least[waiting[1:]]]
        for row in self._best_first(outline, loads, list(accumulate(loads))):
            batch, done = int(candidates[row]), partial + figures[row]
            more = [*batches, (batch, len(loaded))]
            if waiting[0] != batch:
                self._choose_batch(outline, [waiting[0] ^ batch, *waiting[1:]], more, loaded, done)
            elif waiting[1:]:
                self._choose_batch(outline, waiting[1:], more, [*loaded, done], 0 * done)
            else:
                self._offer(self._decisions(outline, more))

    def _decisions(self, outline: Outline, batches: list[tuple[int, int]]) -> Decisions:
        wave = self._figures.wave
        members = tuple(orders_of(batch) for batch, _ in batches)
        visits = np.array([wave.parts["lines"][list(orders)].any(axis=0) for orders in members])
        sites = wave.pickers["site"][np.argsort(wave.pickers["number"])]
        loads = [
            (trip.truck, tuple(batch for batch, (_, on) in enumerate(batches) if on == turn))
            for turn, trip in enumerate(outline)
        ]
        return Decisions(
            members,
            tours=tuple(tuple(np.flatnonzero(visits[:, site]).tolist()) for site in sites),
            trips=tuple(
                tuple(load for carrier, load in loads if carrier == truck)
                for truck in range(len(wave.trucks))
            ),
        )
