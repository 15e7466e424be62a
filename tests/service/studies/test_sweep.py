"""A trade-off's points, bounds and corners, against an independent enumeration."""

import random
import time
from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain.criterion import goal_criterion
from pickwave_service.domain.options import Goal, Method, Options, Reference
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.studies.frontier import (
    bound_corner,
    choose_in_order,
    least_loss_beyond,
    spread_out,
)
from pickwave_service.studies.sweep import Sweep
from tests.support.oracle import all_outcomes, frontier, goal_values, overdue_score, undominated
from tests.support.problems import generated, varied, without_exact_methods

WEIGHTS = [1.0, 0.8, 0.5, 0.2, 0.0]
GOALS = [Goal.BALANCED, Goal.BALANCED, Goal.LAI_HWANG, Goal.WEIGHTED_SUM]

pytestmark = pytest.mark.usefixtures("server")  # It compiles the kernels.


def swept(problem, weights=WEIGHTS, **changes):
    options = Options(**{"threads": 1, "iteration_limit": 3000, "time_limit_s": 120} | changes)
    return Sweep(problem, options, time.monotonic(), weights).explore(), options


def rivals(problem, trade_off):
    """The frontier of the plans that miss and defer no more than the trade-off's."""
    goal = trade_off.summary.goal
    points = all_outcomes(problem).no_worse_than(goal, trade_off.points[0].service.rank(goal))
    return undominated(points.round(7)) + np.array([overdue_score(problem), 0])


def optimum(truth, options, point, reference):
    weights = {"time_weight": point.time_weight, "cost_weight": point.cost_weight}
    weighted = replace(options, goal=point.goal, **weights)
    values, maximised = goal_values(truth, weighted, reference)
    return values.max() if maximised else values.min()


def pairs_of(trade_off):
    return [(s.plan.metrics.time_score_s, s.plan.metrics.costs.total) for s in trade_off.solutions]


def assert_sound(trade_off, truth, options):
    assert trade_off.summary.reason is not TerminationReason.ENGINE_FAILURE
    pairs = pairs_of(trade_off)
    assert (np.diff(pairs, axis=0) * [1, -1] > 0).all(), "a plan is dominated or out of order"
    chosen = [point.objectives for point in trade_off.points]
    assert chosen == sorted(chosen), "more weight on time gave a slower plan"
    for point in trade_off.points:
        assert pairs[point.solution_index] == point.objectives
        best = optimum(truth, options, point, trade_off.summary.reference)
        assert point.objective.lower_bound - 1e-6 <= best <= point.objective.upper_bound + 1e-6
    assert (truth.min(axis=0) + 1e-6 >= trade_off.objective_bounds).all()
    for corner in trade_off.corners:
        assert not (truth + 1e-6 < corner).all(axis=1).any()


@pytest.mark.parametrize("seed", range(4))
def test_tiny_problems_give_every_optimum_and_the_whole_frontier(seed):
    problem = generated("tiny", 3, seed)
    trade_off, options = swept(problem, goal=GOALS[seed % 4])
    truth = rivals(problem, trade_off)
    assert_sound(trade_off, truth, options)
    assert trade_off.summary.reason is TerminationReason.OPTIMAL
    assert np.array(pairs_of(trade_off)) == pytest.approx(truth)
    assert [point.time_weight for point in trade_off.points] == WEIGHTS
    for point in trade_off.points:
        best = optimum(truth, options, point, trade_off.summary.reference)
        assert point.objective.value == pytest.approx(best)
        assert trade_off.solutions[point.solution_index].reason is TerminationReason.OPTIMAL


@pytest.mark.parametrize("seed", range(6))
def test_bounds_hold_with_cuts_carried_from_point_to_point(seed, monkeypatch):
    without_exact_methods(monkeypatch)
    problem = varied(3, seed)
    trade_off, options = swept(problem, goal=GOALS[seed % 4], iteration_limit=15 * (1 + seed % 3))
    if len(frontier(problem)):
        assert_sound(trade_off, rivals(problem, trade_off), options)
    else:
        assert trade_off.summary.reason is TerminationReason.INFEASIBLE


def test_the_ends_state_their_gaps_in_seconds_and_money():
    trade_off, _ = swept(generated("paper", 3), [1.0, 0.0], iteration_limit=2)
    for axis, point in enumerate(trade_off.points):
        assert point.objective.gap == pytest.approx(
            1 - trade_off.objective_bounds[axis] / point.objectives[axis]
        )
    assert [trade_off.solutions[end].goal for end in (0, -1)] == [Goal.FASTEST, Goal.CHEAPEST]


def test_the_papers_model_sweeps_too():
    problem = generated("tiny", 2)
    trade_off, options = swept(problem, [1.0, 0.5], method=Method.PAPER_MILP, iteration_limit=None)
    assert_sound(trade_off, rivals(problem, trade_off), options)
    assert trade_off.summary.reason is TerminationReason.OPTIMAL


def test_the_search_alone_claims_no_bound_and_repeats_itself():
    problem = generated("paper", 1)
    first, second = (swept(problem, method=Method.SEARCH, iteration_limit=14)[0] for _ in "ab")
    assert first.points == second.points
    assert first.summary.reason is TerminationReason.ITERATION_LIMIT
    assert [point.objective.gap for point in first.points] == [None] * len(WEIGHTS)
    assert (first.objective_bounds, first.corners) == (None, ())


@pytest.mark.parametrize("weights", [WEIGHTS, [1.0, 0.0]])
def test_a_wave_without_orders_has_one_empty_plan(weights):
    trade_off, _ = swept(replace(generated("tiny", 1), orders=()), weights)
    assert [point.objectives for point in trade_off.points] == [(0, 0)] * len(weights)
    assert trade_off.summary.reason is TerminationReason.OPTIMAL


def random_front(rng):
    times, costs = (sorted(rng.uniform(10, 100) for _ in range(6)) for _ in "ab")
    return list(zip(times, reversed(costs), strict=True))


def criteria_for(reference, goal=Goal.BALANCED, delta=0.01):
    return [
        goal_criterion(Options(goal, step / 20, 1 - step / 20, delta), reference, 0.0)
        for step in range(20, -1, -1)
    ]


@pytest.mark.parametrize("goal", GOALS[1:])
def test_keeping_the_order_costs_no_point_its_best_plan(goal):
    for seed in range(20):
        front = random_front(random.Random(seed))
        criteria = criteria_for(
            Reference(front[0][0], front[-1][0], front[-1][1], front[0][1]), goal
        )
        for criterion, choice in zip(criteria, choose_in_order(front, criteria), strict=True):
            assert criterion.loss(*front[choice]) == min(criterion.loss(*pair) for pair in front)


def test_the_order_holds_where_plans_beat_the_reference_in_both_objectives():
    front = random_front(random.Random(1))
    criteria = criteria_for(Reference(150, 200, 150, 200))
    unchecked = [min(range(len(front)), key=lambda i: c.loss(*front[i])) for c in criteria]
    choices = list(choose_in_order(front, criteria))
    assert unchecked != sorted(unchecked)
    assert choices == sorted(choices)


@pytest.mark.parametrize("delta", [0, 0.01, 1])
def test_corners_bound_other_weights_without_passing_a_plan(delta):
    lifted = 0
    for seed in range(30):
        front = random_front(random.Random(seed))
        criteria = criteria_for(Reference(10, 100, 10, 100), GOALS[seed % 4], delta)
        least = [min(criterion.loss(*pair) for pair in front) for criterion in criteria]
        corners = [bound_corner(criteria[i], least[i], front[5]) for i in range(2, 20, 4)]
        for criterion, best in zip(criteria, least, strict=True):
            bound = least_loss_beyond(criterion, (5, 5), list(filter(None, corners)))
            assert bound <= best
            lifted += bound > criterion.loss(5, 5)
    assert lifted > 300


def test_extra_plans_fill_the_widest_holes():
    front = [(0, 10), (1, 9), (2, 8), (5, 5), (9, 1), (10, 0)]
    assert spread_out(front, {0, 5}, 1) == [0, 3, 5]
    assert spread_out(front, {0, 5}, 9) == list(range(6))
