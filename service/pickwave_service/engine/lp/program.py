"""Linear programs on python-mip. All our work-arounds for its solvers are here.

- The solver is always named: a bare `Model()` picks Gurobi when its package is installed.
- A variable comes first: empty rows in an empty model can abort CBC.
- Every solve is `relax=True`, the only kind that CBC warm-starts. No integer solve, callback or
  cutoff is used, since CBC's bound after a time-out and its lazy cuts can be wrong.
- The time limit is set on every call, because it persists and HiGHS adds up its solves.
- Values are copied at once: they are views of memory that the next change frees. CBC's are
  copied as one block, since reading them one by one takes longer than a re-solve.
- HiGHS's are read from HiGHS itself. python-mip keeps old duals, or none, if an optimum's are a
  little infeasible, and proofs here hold for any duals.
- Entries at the level of rounding are kept from the solver: they upset CBC's scaling until it
  calls a feasible program infeasible. A solve that fails all the same is tried once more, afresh.
"""

import time
from array import array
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
_NEGLIGIBLE = 1e-8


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
    """By row. Only that of an exact row can be negative."""


@cache
def require_solver(solver: Solver) -> None:
    try:
        mip.Model(solver_name=_NAMES[solver])
    except Exception as error:  # Each solver fails to load in a way of its own.
        message = f"The solver {solver.value} is not available: {_REMEDIES[solver]}."
        raise SolverUnavailableError(message) from error


def new_model(solver: Solver) -> mip.Model:
    """An empty model that minimises, quietly and on one thread."""
    model = mip.Model(sense=mip.MINIMIZE, solver_name=_NAMES[solver])
    model.verbose, model.threads = 0, 1
    return model


class LinearProgram:
    """Minimises, over rows of the form `entries >= least`, or equal where they are `exact`."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._costs, self._lower, self._upper, self._least = (array("d") for _ in range(4))
        self._cell_rows, self._cell_columns, self._cells = array("q"), array("q"), array("d")
        self._exact: list[bool] = []
        self._start_afresh()
        self.add_variable(upper=0.0)

    @property
    def effort(self) -> int:
        """A rough cost of one re-solve, in the kernels' unit."""
        return 300_000 + len(self._cells) * len(self._rows) + 1000 * len(self._costs)

    def add_variable(
        self, cost: float = 0.0, lower: float = 0.0, upper: float = np.inf, entries: Entries = ()
    ) -> int:
        number, cells = len(self._costs), [entry for entry in entries if entry[1]]
        self._store_cells([row for row, _ in cells], [number] * len(cells), cells)
        self._costs.append(cost)
        self._lower.append(lower)
        self._upper.append(upper)
        self._pass_variable(number, cells)
        return number

    def add_row(self, least: float, entries: Entries = (), *, exact: bool = False) -> int:
        number, cells = len(self._least), [entry for entry in entries if entry[1]]
        self._store_cells([number] * len(cells), [column for column, _ in cells], cells)
        self._least.append(float(least))
        self._exact.append(exact)
        self._pass_row(number, cells)
        return number

    def set_least(self, row: int, least: float) -> None:
        """Changes the row's right-hand side."""
        if self._least[row] != least:
            self._least[row] = self._rows[row].rhs = least

    def bounds(self, variable: int) -> tuple[float, float]:
        return self._lower[variable], self._upper[variable]

    def set_bounds(self, variable: int, lower: float, upper: float) -> None:
        if self.bounds(variable) != (lower, upper):
            self._lower[variable] = self._variables[variable].lb = lower
            self._upper[variable] = self._variables[variable].ub = upper

    def solve(self, seconds: float) -> LpSolution:
        """For a program that is feasible and bounded."""
        deadline = time.monotonic() + seconds
        if not self._optimise(deadline):
            self._start_afresh()
            if not self._optimise(deadline):
                raise LpError(f"the LP solver answered {self._model.status.name}")
        values, duals = self._copy_answer()
        duals = np.where(self._exact, duals, np.maximum(duals, 0.0))
        return LpSolution(float(values @ np.array(self._costs)), values, duals)

    def reduced_costs(self, duals: NDArray[np.float64]) -> NDArray[np.float64]:
        terms = duals[np.array(self._cell_rows)] * np.array(self._cells)
        paid = np.bincount(np.array(self._cell_columns), terms, len(self._costs))
        return np.asarray(np.array(self._costs) - paid)

    def proven_bound(self, duals: NDArray[np.float64]) -> float:
        """Weak duality, in our own arithmetic: true for any duals, if all bounds are finite."""
        reduced = self.reduced_costs(duals)
        cheapest = np.where(reduced >= 0, np.array(self._lower), np.array(self._upper))
        return float(duals @ np.array(self._least) + reduced @ cheapest)

    def _copy_answer(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        solver = self._model.solver
        if self._solver is Solver.HIGHS:
            from mip.highs import ffi

            answer = np.zeros(len(self._variables)), np.zeros(len(self._rows))
            values, duals = (ffi.from_buffer("double[]", each) for each in answer)
            solver._lib.Highs_getSolution(solver._model, values, ffi.NULL, ffi.NULL, duals)
            return answer
        if self._solver is not Solver.CBC:
            return (
                np.array([solver.var_get_x(variable) for variable in self._variables], float),
                np.array([solver.constr_get_pi(row) for row in self._rows], float),
            )
        from mip.cbc import cbclib, ffi

        values = ffi.buffer(cbclib.Cbc_getColSolution(solver._model), 8 * len(self._variables))
        duals = ffi.buffer(cbclib.Cbc_getRowPrice(solver._model), 8 * len(self._rows))
        return np.frombuffer(values).copy(), np.frombuffer(duals).copy()

    def _optimise(self, deadline: float) -> bool:
        started = time.monotonic()
        already_s = self._solving_s if self._solver is Solver.HIGHS else 0.0
        limit_s = max(deadline - started, 0.01) + already_s
        status = self._model.optimize(max_seconds=limit_s, relax=True)
        self._solving_s += time.monotonic() - started
        if (
            status is not mip.OptimizationStatus.OPTIMAL
            and 2 * time.monotonic() > started + deadline
        ):
            raise LpTimeoutError
        return status is mip.OptimizationStatus.OPTIMAL

    def _start_afresh(self) -> None:
        self._model = new_model(self._solver)
        self._solving_s = 0.0
        self._variables: list[mip.Var] = []
        self._rows: list[mip.Constr] = []
        for number in range(len(self._costs)):
            self._pass_variable(number, [])
        rows: list[list[tuple[int, float]]] = [[] for _ in self._least]
        for row, column, cell in zip(self._cell_rows, self._cell_columns, self._cells, strict=True):
            rows[row].append((column, cell))
        for number, cells in enumerate(rows):
            self._pass_row(number, cells)

    def _store_cells(
        self, rows: list[int], columns: list[int], cells: list[tuple[int, float]]
    ) -> None:
        self._cell_rows.extend(rows)
        self._cell_columns.extend(columns)
        self._cells.extend([value for _, value in cells])

    def _pass_variable(self, number: int, cells: Entries) -> None:
        rows, values = _without_negligible(cells)
        column = mip.Column([self._rows[row] for row in rows], values) if rows else None
        lower, upper = self.bounds(number)
        variable = self._model.add_var(lb=lower, ub=upper, obj=self._costs[number], column=column)
        self._variables.append(variable)

    def _pass_row(self, number: int, cells: Entries) -> None:
        columns, values = _without_negligible(cells)
        terms = [self._variables[column] for column in columns or [0]]
        sense = mip.EQUAL if self._exact[number] else mip.GREATER_OR_EQUAL
        row = mip.LinExpr(terms, values or [1.0], -self._least[number], sense)
        self._rows.append(self._model.add_constr(row))


def _without_negligible(cells: Entries) -> tuple[list[int], list[float]]:
    kept = [cell for cell in cells if abs(cell[1]) > _NEGLIGIBLE]
    return [index for index, _ in kept], [float(value) for _, value in kept]
