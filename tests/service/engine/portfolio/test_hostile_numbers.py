"""Loads at a capacity's edge, and objectives that hold a huge constant."""

import math
import random
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pickwave
from pickwave_service.domain.options import Goal, Method, Options
from pickwave_service.domain.problem import (
    Load,
    Location,
    MatrixLayout,
    Order,
    OrderLine,
    Picker,
    Problem,
    Warehouse,
)
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.domain.validation.validate import validate
from pickwave_service.engine.arrays import BatchTable
from pickwave_service.runtime.codec.decode_problem import decode_problem
from pickwave_service.studies.sweep import Sweep
from tests.support.oracle import frontier, goal_values
from tests.support.problems import generated, prepared, solved

PROVERS = [Method.BENDERS, Method.PAPER_MILP, Method.PAPER_BENDERS]
YEAR_S = 365 * 86_400


def one_shelf(volumes, capacity):
    """Every tour is 100 m."""
    shelf = Warehouse("W", (Location("A"),), MatrixLayout(np.array([0.0, 50, 50, 0])))
    orders = (Order(f"O{n}", (OrderLine("W", "A", volume_m3=v),)) for n, v in enumerate(volumes))
    return Problem(
        0, (shelf,), tuple(orders), (Picker("P", "W", capacity=Load(volume_m3=capacity)),)
    )


@pytest.mark.parametrize("method", PROVERS)
@pytest.mark.parametrize(
    ("volumes", "capacity", "cost"),
    [
        ([1.2000000476837158] * 2, 2.4, 100),
        ([2.4000000953674316], 2.4, 100),
        ([12.300000190734863] * 2, 24.6, 100),
        ([1.2, 1.2000011], 2.4, 200),
    ],
)
def test_a_load_at_the_edge_fits_or_not_alike_for_every_method(method, volumes, capacity, cost):
    problem = one_shelf(volumes, capacity)
    assert not validate(problem, Options()).violations
    solution = solved(problem, goal=Goal.CHEAPEST, method=method, iteration_limit=500)
    assert (solution.reason, solution.objective.value) == (TerminationReason.OPTIMAL, cost)
    tight = solved(replace(problem, max_batches=1), goal=Goal.CHEAPEST, method=method)
    assert (tight.reason is TerminationReason.INFEASIBLE) == (cost == 200)


def test_the_engine_and_the_evaluator_agree_on_a_load_to_its_last_bit():
    rng, verdicts = random.Random(1), set()
    for _ in range(60):
        volumes = [rng.uniform(0, 10 ** rng.randint(-3, 5)) for _ in range(6)]
        capacity = max(sum(volumes) - 1e-6 + rng.uniform(-1, 7) * 1e-9, 0)
        wave, evaluator = prepared(one_shelf(volumes, capacity))
        batch = tuple(rng.sample(range(6), 6))
        load = evaluator.demands(batch[::-1])["W"].load
        table = BatchTable(wave, [batch])
        assert table.loads[0, 0].tolist() == list(load)
        fits = load.fits(evaluator.problem.pickers[0].capacity)
        assert table.carried(0, wave.pickers["capacity"]).item() == fits
        assert not fits or math.fsum(volumes) <= capacity + 1e-6
        verdicts.add(fits)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("name", "method"),
    [("false-optimal", Method.PAPER_BENDERS), ("bound-passes-plan", Method.PAPER_MILP)],
)
def test_a_due_time_in_1970_changes_no_proof(name, method):
    message = pickwave.read_problem(Path(__file__).with_name("due_in_1970") / f"{name}.json")
    problem = decode_problem(message, 0, [])
    solution = solved(problem, method=method, iteration_limit=None)
    assert (solution.reason, solution.bound_source) == (TerminationReason.OPTIMAL, method.value)
    best = goal_values(frontier(problem), Options(), solution.reference)[0].max()
    assert solution.objective.value == pytest.approx(best, abs=1e-5)
    assert solution.objective.upper_bound >= best - 1e-5
    (warning,) = validate(problem, Options()).warnings
    assert "its due_time, 1970-01-01, is 20,458 days before the start, 2026-01-05" in warning


def overdue_by(seconds):
    problem = generated("paper", 8)
    return replace(
        problem, orders=(replace(problem.orders[0], due_s=-seconds), *problem.orders[1:])
    )


@pytest.mark.parametrize("goal", [Goal.FASTEST, Goal.BALANCED])
def test_how_long_an_order_is_overdue_changes_only_the_score(goal):
    near, far = (solved(overdue_by(seconds), goal=goal) for seconds in (0, 2025 * YEAR_S))
    assert (far.reason, far.plan.batches) == (near.reason, near.plan.batches)
    added = far.plan.metrics.time_score_s - near.plan.metrics.time_score_s
    assert added == pytest.approx(10 * 2025 * YEAR_S, abs=0.01)


def test_a_trade_off_shows_scores_with_the_overdue_part():
    options = Options(threads=1, iteration_limit=30, time_limit_s=120)
    study = Sweep(overdue_by(YEAR_S), options, time.monotonic(), [1.0, 0.5, 0.0]).explore()
    for point in study.points:
        metrics = study.solutions[point.solution_index].plan.metrics
        assert point.objectives == (metrics.time_score_s, metrics.costs.total)
        assert 10 * YEAR_S < study.objective_bounds[0] <= metrics.time_score_s
    assert study.points[0].objective.value == study.points[0].objectives[0]


def test_numbers_beyond_a_mip_solver_go_to_the_default_method_with_a_warning():
    problem = generated("tiny", 3)
    late = replace(problem.orders[0], release_s=20 * YEAR_S)
    problem = replace(problem, orders=(late, *problem.orders[1:]))
    solution = solved(problem, goal=Goal.LAI_HWANG, method=Method.PAPER_MILP, iteration_limit=3000)
    assert (solution.reason, solution.bound_source) == (TerminationReason.OPTIMAL, "enumeration")
    assert (
        "replaced by benders, since the release_time of order 'SO-00001'" in solution.warnings[-1]
    )
    assert "7,300 days after the start" in validate(problem, Options()).warnings[0]


def test_a_release_long_ago_and_a_due_time_far_ahead_get_no_warning():
    problem = generated("tiny", 3)
    orders = tuple(replace(o, release_s=-50 * YEAR_S, due_s=7000 * YEAR_S) for o in problem.orders)
    assert validate(replace(problem, orders=orders), Options()).warnings == ()
