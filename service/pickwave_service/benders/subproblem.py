"""Solves the subproblem by column generation."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from pickwave_service.benders.columns import Column, Relaxation
from pickwave_service.benders.context import Context, Scale, incumbent_loss
from pickwave_service.benders.cuts import Cut, Point
from pickwave_service.benders.fleet import Fleet
from pickwave_service.benders.lp import LpSolution
from pickwave_service.benders.restricted import RestrictedLp
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.options import Solver

# The LP is rebuilt from its most promising columns when it has many more than it has rows.
_KEPT_A_ROW, _MOST_A_ROW = 3, 12
_COLUMN_EFFORT = 30_000
# Pricing may stop short by this part of the gap that is left, but need not go below the second.
_PART_OF_GAP, _FINEST = 0.02, 1e-8


class ColumnSubproblem:
    def __init__(
        self,
        context: Context,
        fleet: Fleet,
        relaxation: Relaxation,
        solver: Solver,
        columns: Iterable[Column],
        *,
        joint: bool,
    ) -> None:
        self._context, self._relaxation = context, relaxation
        self._scale = scale = Scale.of(context)
        self._build = partial(RestrictedLp, fleet, relaxation, scale, solver, joint=joint)
        self._restricted = self._build()
        self._restricted.add(columns)
        self._seeded: Schedule | None = None
        self._solution: LpSolution | None = None
        self._point: Point = np.zeros(fleet.slot_count + 1)

    def promising_columns(self) -> list[Column]:
        known = list(self._restricted.columns.values())
        if self._solution is not None:
            reduced = self._restricted.lp.reduced_costs(self._solution.duals)
            known.sort(key=lambda entry: reduced[entry[0]])
            known = known[: _KEPT_A_ROW * len(self._solution.duals)]
        return [column for _, column in known]

    def solve_jointly(self, offer: Callable[[Cut], None]) -> Point:
        """Optimise the fractional trucks too, offering each better cut. Return their point."""
        self._generate(offer)
        return self._point

    def cut_at(self, point: Point) -> Cut:
        self._move_to(point)
        return self._generate(lambda cut: None)

    def falls_short(self, cut: Cut, point: Point) -> bool:
        self._move_to(point)
        return cut.loss_at(point) < self._restricted.loss(self._solve()) - 2 * self.tolerance()

    def tolerance(self) -> float:
        gap = incumbent_loss(self._context) - self._context.least_loss()
        return max(_PART_OF_GAP * gap, _FINEST * 1000 * self._scale.loss)

    def _move_to(self, point: Point) -> None:
        self._point = point
        self._restricted.move_to(point)

    def _solve(self) -> LpSolution:
        restricted = self._restricted
        self._solution = restricted.lp.solve(self._context.seconds_left())
        if restricted.variables:
            self._point = restricted.variables.point(self._solution.values)
        self._context.pulse(restricted.lp.effort)
        return self._solution

    def _generate(self, offer: Callable[[Cut], None]) -> Cut:
        context, best = self._context, None
        while True:
            self._refresh()
            solution, restricted = self._solve(), self._restricted
            duals, tolerance = restricted.duals(solution), self.tolerance()
            used = [c for at, c in restricted.columns.values() if solution.values[at] > 1e-7]
            priced = self._relaxation.price(context.pulse, duals.prices, used, tolerance)
            if priced.least_payment is not None:
                cut = duals.cut(priced.least_payment)
                if best is None or cut.loss_at(self._point) > best.loss_at(self._point):
                    offer(best := cut)
            shortfall = restricted.loss(solution) - (best.loss_at(self._point) if best else -np.inf)
            added = self._add(priced.columns)
            # A better bound narrows the tolerance, and may call for finer pricing.
            stalled = not added and self.tolerance() > 0.5 * tolerance
            if best and (stalled or shortfall <= 1.01 * self.tolerance()):
                return best

    def _add(self, columns: list[Column]) -> int:
        added = self._restricted.add(columns)
        self._context.count(columns=added)
        self._context.pulse(added * _COLUMN_EFFORT)
        return added

    def _refresh(self) -> None:
        """Take in the search's newest batches, and thin out the columns."""
        if self._solution and len(self._restricted.columns) > _MOST_A_ROW * len(
            self._solution.duals
        ):
            kept, self._restricted = self.promising_columns(), self._build()
            self._solution = None
            self._restricted.add(kept)
            if not self._restricted.variables:
                self._restricted.move_to(self._point)
        if (plan := self._context.incumbent()) is not self._seeded:
            self._seeded = plan
            self._add(self._relaxation.columns_of(plan))
