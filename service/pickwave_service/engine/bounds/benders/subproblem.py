"""Solves the subproblem by column generation."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.options import Solver
from pickwave_service.engine.bounds.benders.columns import Accuracy, Column, Prices, Relaxation
from pickwave_service.engine.bounds.benders.fleet import Branching, Fleet, Limits
from pickwave_service.engine.bounds.benders.restricted import RestrictedLp
from pickwave_service.engine.bounds.context import Context, Scale, incumbent_loss
from pickwave_service.engine.lp.cuts import Cut, Point
from pickwave_service.engine.lp.program import LpSolution

# The LP is rebuilt from its most promising columns when it has many more than it has rows.
_KEPT_A_ROW, _MOST_A_ROW = 3, 10
_COLUMN_EFFORT = 30_000
# Pricing stops within this part of the gap that is left, or within this in the LP's units.
_PART_OF_GAP, _FINEST = 0.02, 1e-8
_PART_OF_LIFT = 0.1


class OutOfReachError(Exception):
    """Pricing could not be completed in the effort that is left."""


class DualProof(NamedTuple):
    """A cut, and the prices behind it, at which no batch has a negative reduced cost."""

    cut: Cut
    prices: Prices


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
        self.dual_proof: DualProof | None = None
        self._limits: Limits = {}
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

    def solve_jointly(
        self, limits: Limits, bound: float, offer: Callable[[Cut], None]
    ) -> tuple[Point, Branching | None]:
        """Optimise the fractional trucks too, offering each cut that is better than `bound`."""
        self._limits = limits
        self._generate(bound, offer)
        variables, by_cost = self._restricted.variables, self._context.criterion.weighs_cost
        if not (variables and self._solution):
            raise ValueError("this subproblem does not hold the master")
        return self._point, variables.fractional(self._solution.values, by_cost=by_cost)

    def cut_at(self, point: Point) -> Cut:
        self._move_to(point)
        if cut := self._generate(-np.inf, lambda cut: None):
            return cut
        raise OutOfReachError

    def falls_short(self, cut: Cut, point: Point) -> bool:
        self._move_to(point)
        value = self._restricted.loss(self._solve())
        return cut.loss_at(point) < value - 2 * self._tolerance_at(value)

    def tolerance(self) -> float:
        gap = incumbent_loss(self._context) - self._context.least_loss()
        return max(_PART_OF_GAP * gap, _FINEST * 1000 * self._scale.loss)

    def _tolerance_at(self, value: float) -> float:
        """A rough cut will do for a point that is far worse than the master thinks."""
        above = value - self._context.least_loss()
        return max(self.tolerance(), 0.0 if self._restricted.variables else _PART_OF_LIFT * above)

    def _move_to(self, point: Point) -> None:
        self._point = point
        self._restricted.move_to(point)

    def _solve(self) -> LpSolution:
        restricted = self._restricted
        if restricted.variables:
            restricted.variables.restrict(self._limits)
        self._solution = restricted.lp.solve(self._context.seconds_left())
        if restricted.variables:
            self._point = restricted.variables.point(self._solution.values)
        self._context.checkpoint(restricted.lp.effort)
        return self._solution

    def _generate(self, bound: float, offer: Callable[[Cut], None]) -> Cut | None:
        context, best = self._context, None
        while True:
            self._refresh()
            solution, restricted = self._solve(), self._restricted
            value, duals = restricted.loss(solution), restricted.duals(solution)
            proven = max(bound, best.loss_at(self._point)) if best else bound
            accuracy = Accuracy(
                self._tolerance_at(value), max(value - max(proven, context.least_loss()), 0)
            )
            if value - proven <= accuracy.tolerance:
                return best
            used = restricted.used(solution)
            priced = self._relaxation.price(context, duals.prices, used, accuracy)
            if priced.least_payment is not None:
                cut = duals.cut(priced.least_payment)
                if cut.loss_at(self._point) > proven:
                    offer(best := cut)
                    proven = cut.loss_at(self._point)
                    if priced.order_duals is not None:
                        self.dual_proof = DualProof(
                            cut, replace(duals.prices, order_duals=priced.order_duals)
                        )
            if value - proven <= self._tolerance_at(value):
                return best
            improved = best is not None and priced.least_payment is not None and best is cut
            if priced.is_last:
                return best
            if not (self._add(priced.columns) or improved or priced.may_rise):
                return best

    def _add(self, columns: list[Column]) -> int:
        added = self._restricted.add(columns)
        self._context.count(columns=added)
        self._context.checkpoint(added * _COLUMN_EFFORT)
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
