"""The subproblem (28)-(39): the times of a plan whose binaries are fixed, and its cuts.

Its rows are A t >= b - B y. The printed dual (40)-(48) is not used: cuts come from the LP's own
duals u, as u (b - B y) plus what the bounds on t add.
"""

import time
from collections.abc import Iterator

import mip
import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.options import Solver
from pickwave_service.engine.lp.cuts import Cut, Point
from pickwave_service.engine.lp.program import LinearProgram, LpSolution
from pickwave_service.engine.paper.model import SUBPROBLEM
from pickwave_service.engine.paper.objectives import time_score
from pickwave_service.engine.paper.variables import Variables

Vector = NDArray[np.float64]

_FEASIBLE_S = 1e-7
_TIGHT = 1e-9
_NEGLIGIBLE_DUAL = 1e-11


class TimingSubproblem:
    def __init__(self, v: Variables, solver: Solver) -> None:
        self.deadline, self._binary_count = np.inf, v.binary_count
        self._timing, self._phase_one = LinearProgram(solver), LinearProgram(solver)
        # With one slack for all rows, the duals of phase one single out one cycle.
        self._slack = self._phase_one.add_variable(cost=1.0)
        self._timing.add_variable(upper=0.0)
        self._costs = {variable.idx: cost for variable, cost in time_score(v).expr.items()}
        self._columns: dict[int, int] = {}
        rows = [self._add(row) for group in SUBPROBLEM for row in group(v)]
        self._least = np.array([least for least, _ in rows])
        cells = [(at, *cell) for at, (_, coupled) in enumerate(rows) for cell in coupled]
        self._rows, self._binaries, self._cells = map(np.array, zip(*cells, strict=True))
        self._solved: tuple[Point, float] | None = None

    def _add(self, row: mip.LinExpr) -> tuple[float, list[tuple[int, float]]]:
        """Returns the row's b, and its part of B."""
        sign = 1.0 if row.sense == mip.GREATER_OR_EQUAL else -1.0
        times, coupled = [], []
        for variable, cell in row.expr.items():
            if variable.idx < self._binary_count:
                coupled.append((variable.idx, sign * cell))
            else:
                times.append((self._column(variable), sign * cell))
        self._timing.add_row(0.0, times)
        self._phase_one.add_row(0.0, [*times, (self._slack, 1.0)])
        return -sign * row.const, coupled

    def _column(self, variable: mip.Var) -> int:
        if variable.idx not in self._columns:
            self._phase_one.add_variable(upper=variable.ub)
            cost = self._costs.get(variable.idx, 0.0)
            self._columns[variable.idx] = self._timing.add_variable(cost, upper=variable.ub)
        return self._columns[variable.idx]

    def feasibility_cuts(self, point: Point) -> Iterator[Cut]:
        """(61): one cut for each cycle, of stops or of a picker's tours, that the point holds."""
        least = self._least_at(point)
        while (solution := self._solve(self._phase_one, least)).value > _FEASIBLE_S:
            duals = _cleaned(solution.duals)
            reduced = self._phase_one.reduced_costs(duals)
            reduced[self._slack] = 0.0  # A plan needs no slack.
            yield _tightened(self._cut(self._phase_one, duals, reduced, time_weight=0.0))
            least[duals > 0] -= 2 * solution.value * np.count_nonzero(duals)

    def time_score_at(self, point: Point) -> float:
        """For a point with no feasibility cut."""
        if not self._solved or self._solved[0] is not point:
            self._solved = (point, self._solve(self._timing, self._least_at(point)).value)
        return self._solved[1]

    def cut_at(self, point: Point) -> Cut:
        """(60)"""
        duals = _cleaned(self._solve(self._timing, self._least_at(point)).duals)
        return self._cut(self._timing, duals, self._timing.reduced_costs(duals), time_weight=1.0)

    def falls_short(self, cut: Cut, point: Point) -> bool:
        """Whether the cut breaks (66)."""
        value = self.time_score_at(point)
        return cut.loss_at(point) < value - _TIGHT * max(value, 1.0)

    def _least_at(self, point: Point) -> Vector:
        coupled = np.bincount(self._rows, self._cells * point[self._binaries], len(self._least))
        return np.asarray(self._least - coupled)

    def _solve(self, lp: LinearProgram, least: Vector) -> LpSolution:
        for row, value in enumerate(least.tolist()):
            lp.set_least(row, value)
        return lp.solve(self.deadline - time.monotonic())

    def _cut(self, lp: LinearProgram, duals: Vector, reduced: Vector, time_weight: float) -> Cut:
        """Weak duality in our own arithmetic, so the cut holds however exact the duals are."""
        windows = sum(reduced[at] * lp.bounds(at)[1] for at in np.flatnonzero(reduced < 0).tolist())
        slopes = -np.bincount(self._binaries, self._cells * duals[self._rows], self._binary_count)
        return Cut(time_weight, 0.0, float(duals @ self._least + windows), slopes.astype(float))


def _cleaned(duals: Vector) -> Vector:
    return np.where(duals > _NEGLIGIBLE_DUAL, duals, 0.0)


def _tightened(cut: Cut) -> Cut:
    """Coefficient tightening: caps each slope at the largest violation, which removes big-Ms."""
    largest = cut.constant + cut.slopes[cut.slopes > 0].sum()
    slopes = np.clip(cut.slopes / largest, -1.0, 1.0)
    return Cut(0.0, 0.0, float(1.0 - slopes[slopes > 0].sum()), slopes)
