"""Runs the Benders engine through a stage, and reports what it proves to the hub."""

from collections.abc import Callable
from functools import cache

from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.method import BendersEngine
from pickwave_service.engine.lp.program import LpError, LpTimeoutError
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.portfolio.small_waves import SmallWaves
from pickwave_service.engine.portfolio.stage_context import StageContext, StageOverError


class BoundDriver:
    def __init__(self, wave: Wave, evaluator: Evaluator, hub: Hub) -> None:
        self._wave, self._evaluator, self._hub = wave, evaluator, hub
        self._engine, self._small_waves = BendersEngine(wave, hub.options), SmallWaves(wave, hub)
        self._routing = cache(wave.router.new_tables)
        hub.prove_objective_bounds(self._engine.shares.counting_bounds())

    def run_stage(self, stage: Stage, on_effort: Callable[[int], None]) -> None:
        """Returns when the stage is over, or when nothing more can be proven."""
        hub = self._hub
        context = StageContext(self._wave, self._routing, self._evaluator, hub, stage, on_effort)
        try:
            context.checkpoint(0)
            root = self._engine.solve_root(context)
            self._small_waves.solve(context)
            context.checkpoint(0)
            root.solve_tree()
            root.close_gap()
        except (StageOverError, LpTimeoutError):
            pass
        except LpError as error:
            hub.fault = f"the Benders engine stopped because {error}"
