"""Branch and bound over trip sequences, then the orders of each trip, and then their batches.

With one picker a warehouse and no releases, some best plan picks its batches in the order in which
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
from pickwave_service.domain.rules import ROUTE_RULES, WAVE_RULES, Rule
from pickwave_service.engine.bounds.context import losses_of
from pickwave_service.engine.bounds.exact.subset_bounds import SubsetBounds
from pickwave_service.engine.bounds.exact.subset_table import orders_of
from pickwave_service.engine.bounds.exact.trip_sequences import (
    Rows,
    SequenceBounds,
    Trip,
    TripSequence,
)
from pickwave_service.engine.bounds.scope import Scope
from pickwave_service.engine.kernels.decorators import NEVER

# `is_single_sequence` admits only releases and due times that have no effect.
TRIP_SEARCH_SCOPE = Scope(models=WAVE_RULES | ROUTE_RULES | {Rule.WAGES})

# Objectives are kept to twelve digits, so a smaller difference is a tie.
_ROUNDING = 1e-11
_NODE_EFFORT, _CANDIDATE_EFFORT = 120_000, 150


class OutOfEffortError(Exception):
    pass


class Stage(Protocol):
    @property
    def criterion(self) -> Criterion: ...

    def incumbent(self) -> Schedule: ...

    def checkpoint(self, effort: int) -> None: ...

    def effort_left(self) -> float: ...


class TripSearch:
    """It looks for plans that beat the incumbent, or tie with it and dominate it."""

    def __init__(
        self,
        subsets: SubsetBounds,
        stage: Stage,
        offer: Callable[[Decisions], None],
        reserve: float,
    ) -> None:
        """It gives up when the stage has less effort left than `reserve`."""
        self._subsets, self._stage, self._offer, self._reserve = (subsets, stage, offer, reserve)
        self._least, self._sequence_bounds = subsets.table.least, SequenceBounds(subsets)

    def bounds(self) -> Iterator[float]:
        """Lower bounds on the loss. When they end, the incumbent is optimal and undominated."""
        size, criterion = self._subsets.wave.size, self._stage.criterion
        sequences: list[tuple[float, tuple[float, float], TripSequence]] = [
            (-NEVER, (0.0, 0.0), ())
        ]
        while sequences:
            loss, objectives, sequence = heapq.heappop(sequences)
            if not self._wanted(*objectives):
                continue
            yield loss - _ROUNDING * abs(loss)
            left = size - sum(trip.size for trip in sequence)
            if not left:
                self._choose_orders(sequence, [], (1 << size) - 1)
            for longer in self._extensions(sequence, left):
                objectives = self._sequence_bounds.prefix_objectives(longer)
                self._spend(_NODE_EFFORT // 2)
                if self._wanted(*objectives):
                    bound = max(loss, criterion.loss(*objectives))
                    heapq.heappush(sequences, (bound, objectives, longer))

    def _spend(self, effort: int) -> None:
        self._stage.checkpoint(effort)
        if self._stage.effort_left() < self._reserve:
            raise OutOfEffortError

    def _extensions(self, sequence: TripSequence, left: int) -> Iterator[TripSequence]:
        used, idle = {trip.truck for trip in sequence}, set()
        for truck, terms in enumerate(self._sequence_bounds.trucks.tolist()):
            if truck in used or terms not in idle:
                idle |= set() if truck in used else {terms}
                for size in range(min(left, terms[0] * self._subsets.wave.max_orders)):
                    yield (*sequence, Trip(truck, size + 1))

    def _losses(self, score: Any, cost: Any) -> Any:
        return losses_of(self._stage.criterion, score, cost)

    def _wanted(self, score: Any, cost: Any) -> Any:
        plan, planes = self._stage.incumbent(), self._stage.criterion.planes
        own = plan.net_score_s, plan.total_cost
        noise = _ROUNDING * max(p.time * own[0] + p.cost * own[1] for p in planes)
        gain = self._stage.criterion.loss(*own) - self._losses(score, cost)
        dominating = (score <= own[0] * (1 + _ROUNDING)) & (cost <= own[1] * (1 + _ROUNDING))
        dominating &= (score < own[0] * (1 - _ROUNDING)) | (cost < own[1] * (1 - _ROUNDING))
        return ((gain > noise) | dominating) & (score < NEVER / 2)

    def _best_first(
        self, sequence: TripSequence, loads: list[Rows], totals: list[Rows]
    ) -> Iterator[int]:
        score, cost = self._sequence_bounds.objectives(sequence, loads, totals)
        self._spend(_NODE_EFFORT + _CANDIDATE_EFFORT * len(score) * len(sequence))
        rows, plan = np.flatnonzero(self._wanted(score, cost)), self._stage.incumbent()
        rows = rows[np.lexsort([cost[rows], score[rows], self._losses(score[rows], cost[rows])])]
        while len(rows):
            yield int(rows[0])
            rows = rows[1:]
            if self._stage.incumbent() is not plan:
                rows, plan = rows[self._wanted(score[rows], cost[rows])], self._stage.incumbent()

    def _choose_orders(self, sequence: TripSequence, chosen: list[int], left: int) -> None:
        sizes = [trip.size for trip in sequence[len(chosen) :]]
        if len(sizes) == 1:
            self._choose_batch(sequence, [*chosen, left], [], [], np.zeros_like(self._least[0]))
            return
        subsets, by_size = (self._subsets.subsets_of_size[sizes[0]], self._subsets.least_of_size)
        subsets = subsets[subsets & ~left == 0]
        loads = [*self._least[chosen], self._least[subsets]]
        totals, rest = list(accumulate(loads)), self._least[left ^ subsets]
        between = [totals[-1] + by_size[size] for size in accumulate(sizes[1:-1])]
        totals += [*between, totals[-1] + rest]
        loads += list(by_size[sizes[1:]]) if between else [rest]
        for row in self._best_first(sequence, loads, totals):
            subset = int(subsets[row])
            self._choose_orders(sequence, [*chosen, subset], left ^ subset)

    def _choose_batch(
        self,
        sequence: TripSequence,
        waiting: list[int],
        batches: list[tuple[int, int]],
        loaded: list[Rows],
        partial: Rows,
    ) -> None:
        """`waiting` has the unbatched orders of each trip from the one at hand on."""
        candidates, subsets = self._subsets.table.first_batches(waiting[0])
        load = partial + subsets + self._least[waiting[0] ^ candidates]
        loads = [*loaded, load, *self._least[waiting[1:]]]
        for row in self._best_first(sequence, loads, list(accumulate(loads))):
            batch, done = int(candidates[row]), partial + subsets[row]
            more = [*batches, (batch, len(loaded))]
            if waiting[0] != batch:
                self._choose_batch(sequence, [waiting[0] ^ batch, *waiting[1:]], more, loaded, done)
            elif waiting[1:]:
                self._choose_batch(sequence, waiting[1:], more, [*loaded, done], 0 * done)
            else:
                self._offer(self._decisions(sequence, more))

    def _decisions(self, sequence: TripSequence, batches: list[tuple[int, int]]) -> Decisions:
        wave = self._subsets.wave
        members = tuple(orders_of(batch) for batch, _ in batches)
        visits = np.array([wave.parts["lines"][list(orders)].any(axis=0) for orders in members])
        warehouses = wave.pickers["warehouse"][np.argsort(wave.pickers["number"])]
        loads = [
            (trip.truck, tuple(batch for batch, (_, on) in enumerate(batches) if on == turn))
            for turn, trip in enumerate(sequence)
        ]
        return Decisions(
            members,
            tours=tuple(
                tuple(np.flatnonzero(visits[:, warehouse]).tolist()) for warehouse in warehouses
            ),
            trips=tuple(
                tuple(load for carrier, load in loads if carrier == truck)
                for truck in range(len(wave.trucks))
            ),
        )
