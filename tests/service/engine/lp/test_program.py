"""The work-arounds for python-mip's solvers."""

import importlib.util

import numpy as np
import pytest

from pickwave_service.domain.options import Solver
from pickwave_service.engine.lp.program import (
    LinearProgram,
    LpError,
    SolverUnavailableError,
    new_model,
    require_solver,
)


@pytest.fixture(params=[Solver.CBC, Solver.HIGHS])
def lp(request):
    return LinearProgram(request.param)


def test_rows_may_come_before_any_variable(lp):
    rows = [lp.add_row(least) for least in (2, 3)]
    lp.add_variable(5.0, entries=[(rows[0], 1), (rows[1], 1)])
    solution = lp.solve(60)
    assert (solution.value, *solution.duals) == pytest.approx((15, 0, 5))


def test_an_answer_outlives_changes_to_the_program(lp):
    row = lp.add_row(4)
    dear = lp.add_variable(3.0, entries=[(row, 1)])
    first = lp.solve(60)
    for number in range(2000):
        lp.add_variable(2.0 + number, entries=[(row, 1)])
    assert lp.solve(60).value == pytest.approx(8)
    assert (first.values[dear], first.duals[row]) == pytest.approx((4, 3))


def test_duals_are_read_even_if_highs_calls_them_infeasible(monkeypatch):
    lp = LinearProgram(Solver.HIGHS)
    monkeypatch.setattr("mip.highs.SolverHighs._has_dual_solution", lambda solver: False)
    lp.add_variable(3.0, entries=[(lp.add_row(4), 1)])
    assert lp.solve(60).duals == pytest.approx([3])


def test_an_exact_row_may_have_a_negative_dual(lp):
    row = lp.add_row(1, [(lp.add_variable(-2.0, upper=5), 1)], exact=True)
    assert lp.solve(60).duals[row] == pytest.approx(-2)


def test_a_short_limit_binds_neither_later_solves_nor_their_sum(lp):
    rng = np.random.default_rng(0)
    rows = [lp.add_row(1) for _ in range(40)]
    for _ in range(400):
        lp.add_variable(rng.uniform(1, 2), entries=[(row, 1) for row in rng.choice(rows, 4, False)])
    lp.solve(60)
    assert lp._model.max_seconds >= 59
    lp._solving_s = 1000.0
    lp.solve(30)
    assert lp._model.max_seconds == pytest.approx(1030 if lp._solver is Solver.HIGHS else 30, abs=1)


def test_the_proven_bound_holds_for_any_duals_and_is_tight_for_the_best(lp):
    rng = np.random.default_rng(1)
    variables = [lp.add_variable(rng.uniform(-1, 2), upper=3) for _ in range(8)]
    for _ in range(5):
        lp.add_row(rng.uniform(1, 4), zip(variables, rng.uniform(0, 1, 8), strict=True))
    solution = lp.solve(60)
    assert lp.proven_bound(solution.duals) == pytest.approx(solution.value)
    assert all(lp.proven_bound(rng.uniform(0, 2, 5)) <= solution.value for _ in range(50))


def test_rounding_dust_is_kept_from_the_solver_but_counts_in_bounds(lp):
    variable, dusty = lp.add_variable(1.0, upper=9), lp.add_variable(upper=1e6)
    lp.add_row(1, [(variable, 1), (dusty, 1e-9)])
    solution = lp.solve(60)
    assert solution.value == pytest.approx(1)
    assert lp.proven_bound(solution.duals) == pytest.approx(0.999)


def test_no_stale_values_come_from_an_infeasible_program(lp):
    row = lp.add_row(1, [(lp.add_variable(1.0, upper=2), 1)])
    lp.solve(60)
    lp.set_least(row, 3)
    with pytest.raises(LpError):
        lp.solve(60)


def test_the_solver_is_always_named():
    assert new_model(Solver.CBC).solver_name.upper() == "CBC"


@pytest.mark.skipif(bool(importlib.util.find_spec("gurobipy")), reason="Gurobi is installed")
def test_a_missing_gurobi_is_explained():
    with pytest.raises(SolverUnavailableError, match=r"gurobi is not available.*full licence"):
        require_solver(Solver.GUROBI)
