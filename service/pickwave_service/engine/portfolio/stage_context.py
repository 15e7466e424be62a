"""What the Benders engine and the exact methods see of one stage of a solve."""

from collections.abc import Callable, Sequence
from itertools import chain

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Evaluator, Schedule
from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.construction.dispatching import Dispatcher
from pickwave_service.engine.construction.packing import Packer
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.search.parameters import ITERATION_EFFORT

_EFFORT_A_SECOND = 6e8


class StageOverError(Exception):
    """Unwinds the engine from wherever it is."""


class StageContext:
    def __init__(
        self,
        wave: Wave,
        routing: Callable[[], RoutingTables],
        evaluator: Evaluator,
        hub: Hub,
        stage: Stage,
        on_effort: Callable[[int], None],
    ) -> None:
        self._wave, self._routing, self._evaluator = wave, routing, evaluator
        self._hub, self.stage, self._on_effort = hub, stage, on_effort
        self.criterion, self.gap_tolerance = stage.criterion, hub.options.gap_tolerance
        self.count, self.effort_spent = hub.count, 0

    def incumbent(self) -> Schedule:
        return self._hub.best(self.stage).schedule

    def least_loss(self) -> float:
        return self._hub.least_loss(self.stage)

    def objective_bounds(self) -> tuple[float, float]:
        return self._hub.objective_bounds or (0.0, 0.0)

    def seconds_left(self) -> float:
        return self._hub.budget.seconds_left

    def effort_left(self) -> float:
        options, part = self._hub.options, max(self.stage.last_used - self._hub.budget.used(), 0)
        if options.iteration_limit and self._hub.budget.repeatable:
            return part * options.iteration_limit * ITERATION_EFFORT
        return part * options.time_limit_s * _EFFORT_A_SECOND

    def checkpoint(self, effort: int) -> None:
        self.effort_spent += effort
        self._on_effort(effort)
        if self._hub.is_over(self.stage) or self._hub.is_settled(self.stage) or self._hub.fault:
            raise StageOverError

    def prove(self, least_loss: float, source: str) -> None:
        self._hub.prove(self.stage, least_loss, source)

    def offer_plan(self, decisions: Decisions, source: str) -> None:
        self._hub.offer(self._evaluator, decisions, source)

    def offer_batches(self, batches: Sequence[Numbers], source: str) -> None:
        """They come from relaxations, so they may break a rule."""
        wave = self._wave
        if (
            sorted(chain.from_iterable(batches)) == list(range(wave.size))
            and len(batches) <= wave.max_batches
            and Packer(wave).fits(BatchTable(wave, batches).loads).all()
        ):
            self.offer_plan(Dispatcher(wave, self._routing(), batches).cheap(), source)
