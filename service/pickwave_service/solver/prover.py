"""Runs the Benders engine through a stage, and reports what it proves to the hub."""

from collections.abc import Callable

from pickwave_service.benders.engine import BendersEngine
from pickwave_service.benders.lp import LpError, LpTimeoutError
from pickwave_service.domain.evaluator import Evaluator, Schedule
from pickwave_service.search.enumeration import MOST_ORDERS, undominated_plans
from pickwave_service.solver.hub import Hub, Stage
from pickwave_service.wave import Wave


class StageOverError(Exception):
    """Unwinds the engine from wherever it is."""


class StageContext:
    """The engine's view of one stage."""

    def __init__(self, hub: Hub, stage: Stage, on_effort: Callable[[int], None]) -> None:
        self._hub, self._stage, self._on_effort = hub, stage, on_effort
        self.criterion, self.gap_tolerance = stage.criterion, hub.options.gap_tolerance
        self.count = hub.count

    def incumbent(self) -> Schedule:
        return self._hub.best(self._stage).schedule

    def least_loss(self) -> float:
        return self._hub.least_loss(self._stage)

    def floors(self) -> tuple[float, float]:
        return self._hub.floors or (0.0, 0.0)

    def seconds_left(self) -> float:
        return self._hub.budget.seconds_left

    def pulse(self, effort: int) -> None:
        self._on_effort(effort)
        if self._hub.is_over(self._stage) or self._hub.is_settled(self._stage) or self._hub.fault:
            raise StageOverError

    def prove(self, least_loss: float, source: str) -> None:
        self._hub.prove(self._stage, least_loss, source)


class Prover:
    def __init__(self, wave: Wave, evaluator: Evaluator, hub: Hub) -> None:
        self._wave, self._evaluator, self._hub = wave, evaluator, hub
        self._engine = BendersEngine(wave, hub.options)
        hub.enumeration_due = wave.size <= MOST_ORDERS
        hub.prove_floors(self._engine.shares.counting_floors())

    def pursue(self, stage: Stage, on_effort: Callable[[int], None]) -> None:
        """Returns when the stage is over, or when nothing more can be proven."""
        context = StageContext(self._hub, stage, on_effort)
        try:
            context.pulse(0)
            decomposition = self._engine.decomposition(context)
            master, root = decomposition.solve_root(context)
            self._enumerate(context)
            decomposition.solve_tree(context, master, root)
        except (StageOverError, LpTimeoutError):
            pass
        except LpError as error:
            self._hub.fault = f"the Benders engine stopped because {error}"

    def _enumerate(self, context: StageContext) -> None:
        """The relaxation leaves a gap on the smallest waves, where trying every plan is quick."""
        if self._hub.enumeration_due and (plans := undominated_plans(self._wave, context.pulse)):
            for decisions in plans:
                self._hub.offer(self._evaluator, decisions, "enumeration")
            self._hub.prove_complete()
        self._hub.enumeration_due = False
