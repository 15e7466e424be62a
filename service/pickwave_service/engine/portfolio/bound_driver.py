"""Takes the methods that know a problem's rules through a stage, from quick bounds to slow ones."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.domain.solution import Phase
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.method import BENDERS_SCOPE, Benders, BendersEngine
from pickwave_service.engine.bounds.benders.pricing.batches import BatchRelaxation
from pickwave_service.engine.bounds.context import incumbent_loss
from pickwave_service.engine.bounds.lagrangian.method import LAGRANGIAN_SCOPE, ShareAscent
from pickwave_service.engine.bounds.service import service_bounds
from pickwave_service.engine.bounds.shares import COUNTING_SCOPE, Shares
from pickwave_service.engine.lp.program import LpError, LpTimeoutError
from pickwave_service.engine.portfolio.hub import Hub, Stage
from pickwave_service.engine.portfolio.small_waves import SmallWaves
from pickwave_service.engine.portfolio.stage_context import (
    StageContext,
    StageOverError,
    rules_to_know,
)

# Of a stage's effort: what the ascent leaves to the methods that follow it.
# Benders pays every picker the lowest wage, so it gains less where wages differ.
_KEPT, _KEPT_FOR_BATCHES, _KEPT_WITH_UNEQUAL_WAGES = 0.05, 0.93, 0.4
# On cost alone, climbing ends after this share of a stage if the gap is narrow by then. A second
# search then gains more than the bound would.
_CLIMBING_SHARE, _NARROW_GAP = 0.15, 0.08
# With more effort than this, about 10 s, a gap must be narrower to count as narrow.
_SHORT_STAGE = 6e9


class BoundDriver:
    def __init__(self, wave: Wave, evaluator: Evaluator, hub: Hub, share: float) -> None:
        """It uses the first `share` of each stage."""
        self._share = share
        self._ascent: ShareAscent | None = None
        self._has_batches = self._is_hard = False
        self._wave, self._evaluator, self._hub = wave, evaluator, hub
        self._routing, self._small_waves = cache(wave.router.new_tables), SmallWaves(wave, hub)
        self._benders: BendersEngine | None = None
        self._cost_row: Stage | None = None
        self._last_run: tuple[Stage, int] | None = None
        if COUNTING_SCOPE.covers(wave.rules):
            bounding = wave.router.new_tables(lower_bounds=True)
            shares = self._shares = Shares(wave, bounding)
            hub.prove_objective_bounds(shares.counting_bounds)
            self._has_batches = BatchRelaxation.within_reach(wave, shares)
            self._is_hard = BatchRelaxation.is_hard(wave, shares)
            if LAGRANGIAN_SCOPE.covers(wave.rules):
                self._ascent = ShareAscent(wave, shares, bounding)
            if BENDERS_SCOPE.covers(wave.rules):
                self._benders = BendersEngine(wave, shares, bounding, hub.options)

    def has_work(self, stage: Stage) -> bool:
        """Whether `run_stage` could prove more: in a new stage, or for a plan of a better rank."""
        if not self._last_run or self._last_run[0] is not stage:
            return True
        if self._hub.budget.used() > stage.used_at(self._share):
            return False
        is_known = BENDERS_SCOPE.covers(rules_to_know(self._wave, self._hub))
        return self._last_run[1] != self._hub.rank_version and (
            is_known or self._hub.enumeration_due
        )

    def run_stage(self, stage: Stage, on_effort: Callable[[int], None]) -> None:
        """Returns when the stage is over, the rank has changed, or nothing more can be proven."""
        hub = self._hub
        context_for = partial(
            StageContext, self._wave, self._routing, self._evaluator, hub, stage, on_effort
        )
        context = context_for(self._share)
        if stage.phase is Phase.PAYOFF_COST:
            self._cost_row = stage
        self._last_run = stage, context.rank_version
        benders = self._benders if BENDERS_SCOPE.covers(context.rules) else None
        try:
            context.checkpoint(0)
            self._raise_shares(context, has_batches=self._has_batches and benders is not None)
            if benders and self._gains_most_on_cost(context):
                benders.solve_root(context_for(self._share, self._cost_row))
            root = self._solve_root(benders, context) if benders else None
            self._small_waves.solve(context)
            context.checkpoint(0)
            if root:
                root.solve_tree()
                root.close_gap()
        except (StageOverError, LpTimeoutError):
            pass
        except LpError as error:
            hub.fault = f"the Benders engine stopped because {error}"

    def _gains_most_on_cost(self, context: StageContext) -> bool:
        """Whether more is unproven of the least cost than the goal's plan pays for its speed.

        Passes on cost alone then lift the goal's bound most, since they need only one bucket.
        """
        if not (self._is_hard and self._has_batches and self._cost_row):
            return False
        cheapest = self._hub.best(self._cost_row).total_cost
        for_speed = context.incumbent().total_cost - cheapest
        unproven = cheapest - context.objective_bounds()[1]
        return context.stage.phase is Phase.GOAL and for_speed < unproven

    def _solve_root(self, benders: BendersEngine, context: StageContext) -> Benders:
        if self._is_hard and self._share > _CLIMBING_SHARE and not context.criterion.weighs_time:
            narrow = _NARROW_GAP * (_SHORT_STAGE / max(context.effort_left(), _SHORT_STAGE)) ** 0.5
            context.allow(_CLIMBING_SHARE)
            with suppress(StageOverError):
                root = benders.solve_root(context)
                if context.least_loss() >= (1 - narrow) * incumbent_loss(context):
                    context.allow(self._share)
                    return root
            context.allow(self._share)
            context.checkpoint(0)
        return benders.solve_root(context)

    def _raise_shares(self, context: StageContext, *, has_batches: bool) -> None:
        """Once, and only where Benders on whole batches would not prove all that it can."""
        ascent = self._ascent
        if ascent and context.criterion.weighs_cost and (self._is_hard or not has_batches):
            self._ascent, kept = None, _KEPT_FOR_BATCHES if self._has_batches else _KEPT
            pickers, best = self._wave.pickers, self._wave.best_picker
            if (pickers["wage_per_s"] > best.wage_per_s[pickers["warehouse"]]).any():
                kept = min(kept, _KEPT_WITH_UNEQUAL_WAGES)
            with context.for_all_ranks():
                ascent.run(context, kept * context.effort_left())
            if not self._hub.is_rank_proven():  # More walking leaves less time.
                self._hub.service_bounds = service_bounds(self._wave, self._shares)
            context.checkpoint(0)
