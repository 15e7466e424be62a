"""Linear programs on python-mip. All our work-arounds for its solvers are here.

- The solver is always named: a bare `Model()` picks Gurobi when its package is installed.
- A variable comes first: empty rows in an empty model can abort CBC.
- Every solve is `relax=True`, the only kind that CBC warm-starts. No integer solve, callback or
  cutoff is used, since CBC's bound after a time-out and its lazy cuts can be wrong.
- The time limit is set on every call, because it persists and HiGHS adds up its solves.
- Values are copied at once: they are views of memory that the next change frees.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import mip
import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.options import Solver

Entries = Iterable[tuple[int, float]]

_NAMES = {Solver.CBC: mip.CBC, Solver.HIGHS: mip.HIGHS, Solver.GUROBI: mip.GUROBI}
_REMEDIES = {
    Solver.CBC: "reinstall Pickwave",
    Solver.HIGHS: "install Pickwave's `highs` extra on the server, or use the solver cbc",
    Solver.GUROBI: "install Gurobi with a full licence on the server, or use the solver cbc",
}


class SolverUnavailableError(Exception):
    """The chosen solver cannot be loaded here."""


class LpError(Exception):
    """The solver did not solve a program that has an optimum."""


class LpTimeoutError(Exception):
    pass


@dataclass(frozen=True, slots=True)
class LpSolution:
    value: float
    values: NDArray[np.float64]
    duals: NDArray[np.float64]
    """By row, and never negative: every row is `at least`."""


@cache
def require_solver(solver: Solver) -> None:
    try:
        mip.Model(solver_name=_NAMES[solver])
    except Exception as error:  # Each solver fails to load in a way of its own.
        message = f"The solver {solver.value} is not available: {_REMEDIES[solver]}."
        raise SolverUnavailableError(message) from error


class LinearProgram:
    """Minimises, over rows of the form `entries >= least`."""

    def __init__(self, solver: Solver) -> None:
        self._model = mip.Model(sense=mip.MINIMIZE, solver_name=_NAMES[solver])
        self._model.verbose = 0
        self._model.threads = 1
        self._adds_up_time = solver is Solver.HIGHS
        self._solving_s = 0.0
        self._variables: list[mip.Var] = []
        self._rows: list[mip.Constr] = []
        self._costs: list[float] = []
        self._bounds: list[tuple[float, float]] = []
        self._least: list[float] = []
        self._cells: tuple[list[int], list[int], list[float]] = ([], [], [])
        self.add_variable(upper=0.0)

    @property
    def effort(self) -> int:
        """A rough cost of one re-solve, in the kernels' unit."""
        return 200_000 + len(self._cells[0]) * len(self._rows)

    def add_variable(
        self, cost: float = 0.0, lower: float = 0.0, upper: float = np.inf, entries: Entries = ()
    ) -> int:
        number = len(self._variables)
        rows, values = _split(entries)
        self._note_cells(rows, [number] * len(rows), values)
        column = mip.Column([self._rows[row] for row in rows], values) if rows else None
        self._variables.append(self._model.add_var(lb=lower, ub=upper, obj=cost, column=column))
        self._costs.append(cost)
        self._bounds.append((lower, upper))
        return number

    def add_row(self, least: float, entries: Entries = ()) -> int:
        number = len(self._rows)
        columns, values = _split(entries)
        self._note_cells([number] * len(columns), columns, values)
        terms = [self._variables[column] for column in columns or [0]]
        row = mip.LinExpr(terms, values or [1.0], -float(least), mip.GREATER_OR_EQUAL)
        self._rows.append(self._model.add_constr(row))
        self._least.append(least)
        return number

    def set_least(self, row: int, least: float) -> None:
        if self._least[row] != least:
            self._least[row] = self._rows[row].rhs = least

    def bounds(self, variable: int) -> tuple[float, float]:
        return self._bounds[variable]

    def set_bounds(self, variable: int, lower: float, upper: float) -> None:
        if self._bounds[variable] != (lower, upper):
            self._bounds[variable] = (lower, upper)
            self._variables[variable].lb, self._variables[variable].ub = lower, upper

    def solve(self, seconds: float) -> LpSolution:
        started = time.monotonic()
        limit = max(seconds, 0.01) + (self._solving_s if self._adds_up_time else 0.0)
        status = self._model.optimize(max_seconds=limit, relax=True)
        taken = time.monotonic() - started
        self._solving_s += taken
        if status is not mip.OptimizationStatus.OPTIMAL:
            if taken >= 0.5 * seconds:
                raise LpTimeoutError
            raise LpError(f"the LP solver answered {status.name}")
        solver = self._model.solver
        values = np.array([solver.var_get_x(variable) for variable in self._variables], float)
        duals = np.array([solver.constr_get_pi(row) for row in self._rows], float)
        return LpSolution(float(values @ self._costs), values, np.maximum(duals, 0.0))

    def reduced_costs(self, duals: NDArray[np.float64]) -> NDArray[np.float64]:
        rows, columns, values = self._cells
        paid = np.bincount(columns, duals[rows] * values, len(self._costs))
        return np.asarray(self._costs - paid)

    def proven_bound(self, duals: NDArray[np.float64]) -> float:
        """Weak duality, in our own arithmetic: true for any duals, if all bounds are finite."""
        reduced = self.reduced_costs(duals)
        lower, upper = np.array(self._bounds).T
        return float(duals @ self._least + reduced @ np.where(reduced >= 0, lower, upper))

    def _note_cells(self, rows: list[int], columns: list[int], values: list[float]) -> None:
        self._cells[0].extend(rows)
        self._cells[1].extend(columns)
        self._cells[2].extend(values)


def _split(entries: Entries) -> tuple[list[int], list[float]]:
    kept = [entry for entry in entries if entry[1]]
    return [index for index, _ in kept], [float(value) for _, value in kept]
