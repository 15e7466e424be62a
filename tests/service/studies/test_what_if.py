"""A what-if's rows are right, and can be compared."""

import time
from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain.options import Method, Options
from pickwave_service.domain.solution import Objective, TerminationReason
from pickwave_service.engine.portfolio.solve import Solve
from pickwave_service.studies.variants import Resource, Variation, make_variants
from pickwave_service.studies.what_if import WhatIfStudy
from tests.support.oracle import frontier
from tests.support.problems import generated, varied, without_exact_methods

PICKERS, TRUCKS, BATCH_SIZE, OVERTIME, *_ = Resource

pytestmark = pytest.mark.usefixtures("server")  # It compiles the kernels.


def studied(problem, *variations, **changes):
    options = Options(**{"threads": 1, "iteration_limit": 3000, "time_limit_s": 600} | changes)
    return WhatIfStudy(problem, variations, options, time.monotonic()).explore()


def everything(problem):
    variations = [Variation(PICKERS, (1, 2)), Variation(BATCH_SIZE, (1, 3))]
    return variations + [Variation(TRUCKS, (-1, 1), relative=True)] * (len(problem.trucks) > 1)


def values(rows):
    return np.array([(row.fastest.objective.value, row.cheapest.objective.value) for row in rows])


def test_each_row_of_a_tiny_problem_is_its_variants_optimum():
    problem = generated("tiny", 3)
    what_if = studied(problem, *everything(problem))
    truth = [frontier(row.variant.problem).min(axis=0) for row in what_if.rows]
    assert values(what_if.rows) == pytest.approx(np.array(truth))
    assert what_if.summary.reason is TerminationReason.OPTIMAL


@pytest.mark.parametrize("seed", range(3))
def test_plans_and_bounds_that_pass_between_rows_hold_there(seed, monkeypatch):
    without_exact_methods(monkeypatch)
    problem = replace(varied(3, seed), max_batches=None)
    what_if = studied(problem, *everything(problem), iteration_limit=2)
    assert what_if.summary.reason is not TerminationReason.ENGINE_FAILURE
    for row in what_if.rows:
        truth = frontier(row.variant.problem)
        if not len(truth):
            assert row.fastest.reason is row.cheapest.reason is TerminationReason.INFEASIBLE
            continue
        for best, result in zip(truth.min(axis=0), (row.fastest, row.cheapest), strict=True):
            assert result.objective.lower_bound - 1e-6 <= best <= result.objective.value + 1e-6


@pytest.mark.parametrize("seed", range(2))
def test_more_never_looks_worse_however_little_is_searched(seed):
    variations = [Variation(kind, (4, 1, 3, 2)) for kind in (PICKERS, TRUCKS, BATCH_SIZE)]
    problem = replace(generated("paper", 8, seed), max_batches=None)
    rows = studied(problem, *variations, method=Method.SEARCH, iteration_limit=1, seed=seed).rows
    by_resource = values(rows[1:]).reshape(3, 4, 2)
    assert (np.diff(by_resource, axis=1) <= 0).all()
    assert (by_resource[:, -1, 0] < by_resource[:, 0, 0]).all()
    assert np.ptp(by_resource[0, :, 1]) < 1e-6, "equal pickers cannot save a metre"


def test_variants_without_a_plan_are_rows_that_say_why():
    problem = replace(generated("tiny", 3), max_batches=2)
    rows = studied(problem, Variation(PICKERS, (0,), "W1"), Variation(BATCH_SIZE, (1,))).rows
    assert [row.fastest.reason.name for row in rows] == ["OPTIMAL", "INFEASIBLE", "INFEASIBLE"]
    assert "no picker" in rows[1].cheapest.detail
    assert "max_batches is 2" in rows[2].cheapest.detail


def test_a_variant_that_time_does_not_reach_gets_no_borrowed_figures():
    what_if = studied(generated("tiny", 3), Variation(PICKERS, (3,)), time_limit_s=1e-6)
    current, late = what_if.rows
    assert current.cheapest.plan is not None
    assert (late.fastest.plan, late.fastest.reason) == (None, TerminationReason.NO_PLAN_FOUND)
    assert what_if.summary.reason is TerminationReason.TIME_LIMIT


def test_a_bound_that_passes_a_plan_withdraws_them_all(monkeypatch):
    run = Solve.run
    monkeypatch.setattr(Solve, "run", lambda s: replace(run(s), objective=Objective(1, 1e9, 1)))
    what_if = studied(generated("tiny", 2), Variation(PICKERS, (3,)))
    assert what_if.summary.reason is TerminationReason.ENGINE_FAILURE
    assert [row.fastest.objective.lower_bound for row in what_if.rows] == [None, None]


def test_copies_get_ids_of_their_own_and_the_last_go_first():
    problem = generated("tiny", 1)
    first, other, last = problem.pickers
    problem = replace(problem, pickers=(first, replace(other, id=f"{last.id}+1"), last))
    fewer, more = make_variants(problem, Variation(PICKERS, (1, -1), "W1", relative=True))
    assert (fewer.value, fewer.current_value, fewer.removed_ids) == (1, 2, (last.id,))
    assert more.problem.pickers[-1] == replace(last, id=f"{last.id}+2")
    [each] = make_variants(problem, Variation(PICKERS, (1,), relative=True))
    assert (each.value, each.relative, len(each.problem.pickers)) == (1, True, 5)
