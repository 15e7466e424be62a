"""Whole solves under wages, breaks and shift ends, and what their certificates prove."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain import problem as model
from pickwave_service.domain.options import Goal, Options, Reference
from pickwave_service.domain.plan import DeferralReason
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.engine.baselines.first_come import first_come_plan
from tests.differential.comparison import compare_solve
from tests.support.problems import generated, short_day, solved, without_exact_methods

REPEATABLE = {"threads": 1, "time_limit_s": 120, "iteration_limit": 3000}


def at_one_spot(orders, **picker):
    """Each order takes a tour of its own, of 100 s and 20 m."""
    layout = model.MatrixLayout(np.array([0.0, 10.0, 10.0, 0.0]))
    line = model.OrderLine("W", "L")
    terms = {"tour_setup_s": 80.0, "line_pick_s": 0.0, "speed_m_per_s": 1.0} | picker
    return model.Problem(
        0,
        (model.Warehouse("W", (model.Location("L"),), layout),),
        tuple(model.Order(f"O{n}", (line,), **fields) for n, fields in enumerate(orders)),
        (model.Picker("P", "W", **terms),),
        max_orders=1,
    )


@pytest.mark.parametrize("seed", range(18))
def test_a_tiny_day_is_proven_at_the_enumerated_optimum_of_its_rank(seed):
    options = Options(goal=list(Goal)[seed % len(Goal)], **REPEATABLE)
    solution = compare_solve(generated("tiny-day", 4, seed), options)
    assert solution.reason is TerminationReason.OPTIMAL


def test_the_hours_before_a_cut_off_prove_how_many_must_miss_it():
    orders = [{"due_s": 1000.0, "priority": 1 + (n < 5)} for n in range(24)] + [{"due_s": 50.0}]
    solution = solved(at_one_spot(orders), goal=Goal.ON_TIME)
    certificate, plan = solution.certificate, solution.plan
    assert certificate.least_missed_priority == plan.metrics.service.missed_priority == 15
    assert [count for _, count in certificate.cut_offs] == [1, 15]
    assert [order.order_id for order in plan.missed_orders if order.unavoidable] == ["O24"]
    assert solution.reason is TerminationReason.OPTIMAL


def test_an_overloaded_day_defers_the_least_priority_and_says_why():
    orders = [{"priority": n + 1} for n in range(12)] + [{"release_s": 790.0}]
    problem = at_one_spot(orders, shift_end_s=850.0, breaks=(model.Break(250.0, 400.0),))
    solution = solved(problem, goal=Goal.CHEAPEST)
    assert dict(solution.plan.deferred_orders) == {
        **{f"O{n}": DeferralReason.NOT_ENOUGH_TIME for n in range(6)},
        "O12": DeferralReason.RELEASED_TOO_LATE,
    }
    starts = sorted(batch.tours[0].start_s for batch in solution.plan.batches)
    assert starts == [0, 100, 400, 500, 600, 700]


def test_hours_after_the_last_cut_off_still_go_to_orders_that_would_be_deferred():
    problem = short_day(300, hours=0.012)
    pickers = tuple(replace(p, shift_end_s=3 * p.shift_end_s) for p in problem.pickers)
    service = solved(replace(problem, pickers=pickers), goal=Goal.ON_TIME).plan.metrics.service
    assert service.missed_count > 0
    assert service.deferred_count == 0


def test_the_low_wage_counts_only_for_the_hours_that_it_is_paid():
    problem = at_one_spot([{}] * 30, cost_per_hour=36.0, cost_per_m=0.0)
    cheap = replace(problem.pickers[0], id="cheap", cost_per_hour=18.0, shift_end_s=1000.0)
    solution = solved(
        replace(problem, pickers=(*problem.pickers, cheap)), goal=Goal.ON_TIME, iteration_limit=300
    )
    assert solution.plan.metrics.costs.total == pytest.approx(10 * 0.5 + 20 * 1.0)
    assert solution.reason is TerminationReason.OPTIMAL


def test_balanced_misses_no_order_that_the_fastest_plan_saves():
    problem = generated("wave", 150)
    fastest, balanced = (
        solved(problem, goal=goal, iteration_limit=150).plan.metrics.service
        for goal in (Goal.FASTEST, Goal.BALANCED)
    )
    assert balanced.missed_priority <= fastest.missed_priority


def test_a_day_is_planned_in_time_and_for_less_than_first_come_batches_cost():
    problem = generated("day", 500)
    metrics = solved(problem, goal=Goal.ON_TIME, iteration_limit=150).plan.metrics
    assert metrics.service == (0, 0, 0, 0)
    assert metrics.costs.total < 0.9 * first_come_plan(problem).metrics.costs.total


def test_a_tour_that_uses_the_slack_before_a_break_passes_no_bound(monkeypatch):
    without_exact_methods(monkeypatch)
    problem = at_one_spot([{}] * 2, breaks=(model.Break(200 - 9e-7, 1e6),))
    options = Options(goal=Goal.FASTEST, **REPEATABLE | {"iteration_limit": 30})
    assert compare_solve(problem, options).plan.metrics.time_score_s == 300


def test_a_goal_that_cannot_rise_any_further_proves_no_joint_gap():
    reference = Reference(0, 1, 1e6, 2e6)  # Any plan is far cheaper than its best cost.
    weights = {"time_weight": 0.0, "delta": 0.0, "reference": reference}
    problem = generated("paper", 12)
    orders = tuple(replace(order, due_s=math.inf) for order in problem.orders)
    solution = solved(replace(problem, orders=orders), iteration_limit=1, **weights)
    assert solution.reason is TerminationReason.OPTIMAL
    assert solution.certificate.joint_gap > 0.01
