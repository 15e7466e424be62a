"""What the Benders engine and the exact methods see of one stage of a solve."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count, islice

import numpy as np

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Evaluator, Schedule
from pickwave_service.domain.rules import Rule
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.construction.dispatching import Dispatcher
from pickwave_service.engine.construction.packing import Packer
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.search.parameters import ITERATION_EFFORT

_EFFORT_A_SECOND = 6e8


class StageOverError(Exception):
    """Unwinds the engine from wherever it is."""


def rules_to_know(wave: Wave, hub: Hub) -> frozenset[Rule]:
    """Those that a bound must name, to hold for all plans that defer no more than the best."""
    return wave.rules | {Rule.DEFERRAL} if wave.admits_deferral(hub.rank[1]) else wave.rules


class StageContext:
    def __init__(
        self,
        wave: Wave,
        routing: Callable[[], RoutingTables],
        evaluator: Evaluator,
        hub: Hub,
        stage: Stage,
        on_effort: Callable[[int], None],
        share: float = 1.0,
        subject: Stage | None = None,
    ) -> None:
        """The methods get the first `share` of the stage, to bound it or an earlier `subject`."""
        self.heeds_rank = True
        """Work that builds on the best plan must end when a plan of a better rank is found."""
        self._wave, self._routing, self._evaluator = wave, routing, evaluator
        self._hub, self.stage, self._on_effort = hub, stage, on_effort
        self._subject = subject or stage
        self.criterion, self.gap_tolerance = self._subject.criterion, hub.options.gap_tolerance
        self.count, self.effort_spent = hub.count, 0
        self.rank_version = hub.rank_version
        self.rules = rules_to_know(wave, hub)
        self.allow(share)

    def allow(self, share: float) -> None:
        """Methods plan to end within this share, and are stopped if that goes far wrong."""
        self._last_used, self._stop_used = map(self.stage.used_at, (share, 1.5 * share))

    def incumbent(self) -> Schedule:
        return self._hub.best(self._subject).schedule

    def least_loss(self) -> float:
        return self._hub.least_loss(self._subject)

    def objective_bounds(self) -> tuple[float, float]:
        return self._hub.objective_bounds or (0.0, 0.0)

    def seconds_left(self) -> float:
        return self._hub.budget.seconds_left

    def effort_left(self) -> float:
        options, part = self._hub.options, max(self._last_used - self._hub.budget.used(), 0)
        if options.iteration_limit and self._hub.budget.repeatable:
            return part * options.iteration_limit * ITERATION_EFFORT
        return part * options.time_limit_s * _EFFORT_A_SECOND

    def checkpoint(self, effort: int) -> None:
        self.effort_spent += effort
        self._on_effort(effort)
        hub, stage = self._hub, self.stage
        if (
            hub.is_over(stage)
            or hub.is_settled(stage)
            or hub.fault
            or hub.budget.used() > self._stop_used
        ):
            raise StageOverError
        if self.heeds_rank and (hub.rank_version != self.rank_version or self._is_pointless()):
            raise StageOverError

    def _is_pointless(self) -> bool:
        """Only a plan of a better rank can improve on the best, and bounds will not find one."""
        return not self._hub.enumeration_due and self._hub.is_gap_closed(self.stage)

    def prove(self, least_loss: float, source: str) -> None:
        self._hub.prove(self._subject, least_loss, source, self.rank_version)

    def recount(self, source: str) -> None:
        self._hub.recount(self._subject, source)

    @contextmanager
    def for_all_ranks(self) -> Iterator[None]:
        """For work that does not build on the best plan."""
        self.heeds_rank = False
        try:
            yield
        finally:
            self.heeds_rank = True

    def offer_plan(self, decisions: Decisions, source: str) -> None:
        self._hub.offer(self._evaluator, decisions, source)

    def offer_batches(self, batches: Sequence[Numbers], source: str) -> None:
        wave = self._wave
        if self._are_allowed(batches):
            dispatcher = Dispatcher(wave, self._routing(), batches)
            self.offer_plan(dispatcher.cheap(), source)
            if wave.may_defer or self._hub.options.goal.ranks_missed:
                self.offer_plan(dispatcher.by_due_time(wave.deadline_s, gives_up=False), source)

    def offer_trips(self, loads: Sequence[tuple[int, Sequence[Numbers]]], source: str) -> None:
        wave, batches = self._wave, [batch for _, load in loads for batch in load]
        if not self._are_allowed(batches):
            return
        numbers, trips = count(), [list[Numbers]() for _ in wave.trucks]
        for truck, load in loads:
            trips[truck].append(tuple(islice(numbers, len(load))))
        turns = np.outer(np.arange(len(batches), dtype=float), np.ones(wave.warehouse_count))
        dispatcher, anyone = Dispatcher(wave, self._routing(), batches), np.full(turns.shape, -1)
        if plan := dispatcher.in_sequence(turns, anyone, tuple(map(tuple, trips))):
            self.offer_plan(plan, source)

    def _are_allowed(self, batches: Sequence[Numbers]) -> bool:
        """They come from relaxations, so they may break a rule."""
        return (
            sorted(chain.from_iterable(batches)) == list(range(self._wave.size))
            and len(batches) <= self._wave.max_batches
            and all(map(Packer(self._wave).allows, batches))
        )
