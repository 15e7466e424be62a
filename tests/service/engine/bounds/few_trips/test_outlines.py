"""Bounds from outlines, against enumeration and against the exact search over trip sequences."""

import math
from itertools import combinations

import numpy as np
import pytest

from pickwave_service.domain.options import Goal, Solver
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.engine.bounds.few_trips.batch_list import batch_list
from pickwave_service.engine.bounds.few_trips.least_sums import least_sums
from tests.support.problems import generated, solved, with_outlines_alone
from tests.support.stages import staged


@pytest.mark.parametrize("seed", [1, 2])
def test_no_two_batches_take_less_than_the_least_sum_and_the_best_come_near(seed):
    stage = staged(generated("paper", 1, seed), goal=Goal.FASTEST)
    batches = batch_list(stage.wave, lambda effort: None, math.inf)
    least_s = least_sums(stage.context, Solver.CBC, batches, batches.work_s, range(1, 11))
    one, other = np.array(list(combinations(range(len(batches.sizes)), 2))).T
    apart = ~(batches.holds[one] & batches.holds[other]).any(axis=1)
    one, other = one[apart], other[apart]
    slowest_s = (batches.work_s[one] + batches.work_s[other]).max(axis=1)
    sizes = batches.sizes[one] + batches.sizes[other]
    best_s = np.array([slowest_s[sizes == size].min() for size in range(2, 9)])
    assert (least_s[2, 2:9] <= best_s).all()
    assert least_s[2, 8] > 0.85 * best_s[-1]
    assert np.isinf(least_s[2, [0, 1, 9, 10]]).all()


@pytest.mark.parametrize(("row", "seed"), [(2, 1), (2, 2), (3, 1)])
def test_the_bound_comes_near_the_proven_optimum_and_never_passes_it(row, seed, monkeypatch):
    problem = generated("paper", row, seed)
    exact = solved(problem, iteration_limit=2000)
    assert exact.reason is TerminationReason.OPTIMAL
    with_outlines_alone(monkeypatch)
    solution = solved(problem, reference=exact.reference, iteration_limit=300)
    assert solution.bound_source == "branch and bound"
    assert exact.objective.value - 1e-9 <= solution.objective.upper_bound
    assert solution.objective.upper_bound < exact.objective.value + 0.03
