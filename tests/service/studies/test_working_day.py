"""Studies of days with due times, shifts and wages. Every claim is held against the enumeration."""

import math
import random
import statistics
import time
from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain.options import Goal, Method, Options
from pickwave_service.domain.problem import Load
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.domain.validation.validate import validate
from pickwave_service.engine.portfolio.solve import Solve
from pickwave_service.studies.refit import refit
from pickwave_service.studies.sweep import Sweep
from pickwave_service.studies.sweep_hub import SweepHub
from pickwave_service.studies.variants import Resource, Variation, has_cut_offs, make_variants
from pickwave_service.studies.what_if import WhatIfStudy
from tests.differential.comparison import check_solution
from tests.differential.hostile import hostile_problem
from tests.differential.working_day import as_working_day
from tests.support.oracle import all_outcomes, goal_values, overdue_score
from tests.support.problems import generated, prepared, without_exact_methods

PICKERS, TRUCKS, BATCH_SIZE, OVERTIME, *_ = Resource
WEIGHTS = [1.0, 0.7, 0.3, 0.0]
SEEDS = range(24)

pytestmark = pytest.mark.usefixtures("server")  # It compiles the kernels.


def drawn(seed, monkeypatch):
    """A day of three orders. Odd seeds get so little search that plans and bounds stay apart."""
    rng = random.Random(seed)
    problem = generated("tiny-day", 3, seed)
    while (
        seed % 3
        and validate(problem := as_working_day(rng, hostile_problem(rng, 3)), Options()).violations
    ):
        pass
    if seed % 2:
        without_exact_methods(monkeypatch)
    limit = rng.choice((1, 4)) if seed % 2 else 3000
    return problem, Options(threads=1, iteration_limit=limit, time_limit_s=600, seed=seed)


def studied(problem, options, *variations):
    return WhatIfStudy(problem, variations, options, time.monotonic()).explore()


def ranked(solution):
    metrics = solution.plan.metrics
    return *metrics.service.rank(solution.goal), solution.objective.value


@pytest.mark.parametrize("seed", SEEDS)
def test_every_claim_of_a_what_if_holds_in_its_own_variant(seed, monkeypatch):
    problem, options = drawn(seed, monkeypatch)
    home = problem.pickers[-1].warehouse_id
    series = [Variation(PICKERS, (1, 2, 3), home), Variation(BATCH_SIZE, (1, 3))]
    series += [Variation(OVERTIME, (), durations_s=(60, 3600))] * problem.may_defer
    series += [Variation(TRUCKS, (1, 2))] * bool(problem.trucks)
    what_if = studied(problem, options, *series)
    assert what_if.summary.reason is not TerminationReason.ENGINE_FAILURE
    for row in what_if.rows:
        for solution in row.solutions:
            check_solution(row.variant.problem, replace(options, goal=solution.goal), solution)
    for less, more in zip(what_if.rows[1:], what_if.rows[2:], strict=False):
        if less.variant.resource is more.variant.resource and less.fastest.plan:
            for own, other in zip(more.solutions, less.solutions, strict=True):
                assert ranked(own) <= ranked(other), "more resources look worse"
    if not seed % 2:
        assert what_if.summary.reason is TerminationReason.OPTIMAL


@pytest.mark.parametrize("seed", SEEDS)
def test_the_fewest_pickers_are_enough_and_too_few_are_proven_so(seed, monkeypatch):
    problem, options = drawn(seed, monkeypatch)
    if not has_cut_offs(problem):
        problem = replace(problem, orders=tuple(replace(o, due_s=400) for o in problem.orders))
    home = problem.pickers[-1].warehouse_id
    what_if = studied(problem, options, Variation(PICKERS, (), home, find_fewest=True))
    [staffing], current = what_if.staffing, what_if.rows[0].on_time
    if not current.plan:
        assert staffing.enough_value is None
        return
    lost = {order.order_id for order in current.plan.missed_orders if order.unavoidable}
    assert staffing.unavoidable_order_count == len(lost)
    unavoidable = sum(order.priority for order in problem.orders if order.id in lost)

    def is_enough(count):
        [variant] = make_variants(problem, Variation(PICKERS, (count,), home))
        outcomes = all_outcomes(variant.problem)
        return bool((outcomes.missed @ outcomes.priority <= unavoidable + 1e-9).any())

    # Three orders keep at most three copies busy.
    if staffing.too_few_value is not None:
        assert not is_enough(min(staffing.too_few_value, staffing.current_value + 3))
    if staffing.enough_value is not None:
        plan = what_if.rows[staffing.enough_row_index].on_time.plan
        assert plan.metrics.service.missed_priority == pytest.approx(unavoidable)
        assert is_enough(staffing.enough_value)
    if not seed % 2:
        assert not staffing.undecided_values
        assert staffing.enough_value in (None, (staffing.too_few_value or 0) + 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_claim_of_a_trade_off_holds_for_the_plans_of_its_rank(seed, monkeypatch):
    problem, options = drawn(seed, monkeypatch)
    goal = (Goal.BALANCED, Goal.BALANCED, Goal.BALANCED, Goal.LAI_HWANG, Goal.WEIGHTED_SUM)[
        seed % 5
    ]
    options = replace(options, goal=goal, iteration_limit=3 * options.iteration_limit)
    trade_off = Sweep(problem, options, time.monotonic(), WEIGHTS).explore()
    outcomes = all_outcomes(problem)
    if not len(outcomes.points):
        assert trade_off.summary.reason is TerminationReason.INFEASIBLE
        return
    assert trade_off.summary.reason is not TerminationReason.ENGINE_FAILURE
    [rank] = {solution.plan.metrics.service.rank(goal) for solution in trade_off.solutions}
    for solution in trade_off.solutions:
        time_weight = float(solution.detail.split("time weight ")[1].split()[0])
        weights = {"time_weight": time_weight, "cost_weight": round(1 - time_weight, 9)}
        check_solution(problem, replace(options, goal=solution.goal, **weights), solution)

    def rivals(goal, rank):
        points = outcomes.no_worse_than(goal, rank) + np.array([overdue_score(problem), 0])
        return points + 1e-6 + 1e-10 * abs(points) + 1e-14 * overdue_score(problem)

    for point in trade_off.points:
        weights = {"time_weight": point.time_weight, "cost_weight": point.cost_weight}
        values, maximised = goal_values(
            rivals(goal, rank),
            replace(options, goal=point.goal, **weights),
            trade_off.summary.reference,
        )
        if maximised:
            assert point.objective.upper_bound >= values.max() - 1e-9
        else:
            assert point.objective.lower_bound <= values.min()
    assert (rivals(goal, rank) >= trade_off.objective_bounds).all()
    for corner in trade_off.corners:
        assert not (rivals(goal, rank) < corner).all(axis=1).any()
    if not seed % 2:
        assert trade_off.summary.reason is TerminationReason.OPTIMAL
        assert rank == pytest.approx(outcomes.best_rank(goal))


def test_a_trade_off_is_not_optimal_while_a_plan_may_miss_less(monkeypatch):
    monkeypatch.setattr(SweepHub, "is_rank_proven", lambda hub: False)
    options = Options(threads=1, iteration_limit=30, time_limit_s=600)
    trade_off = Sweep(generated("tiny-day", 2), options, time.monotonic(), WEIGHTS).explore()
    assert {point.objective.gap for point in trade_off.points} == {0}
    reasons = {each.reason for each in (trade_off.summary, *trade_off.solutions)}
    assert reasons == {TerminationReason.ITERATION_LIMIT}


def test_studies_mark_the_orders_that_no_plan_can_save():
    problem = generated("tiny-day", 3)
    doomed, *others = problem.orders
    orders = (replace(doomed, due_s=1.0), *(replace(o, due_s=math.inf) for o in others))
    problem = replace(problem, orders=orders, next_shift_s=90_000.0)
    options = Options(threads=1, iteration_limit=10, time_limit_s=600, method=Method.SEARCH)
    rows = studied(problem, options, Variation(OVERTIME, (), durations_s=(600,))).rows
    swept = Sweep(problem, options, time.monotonic(), WEIGHTS).explore().solutions
    for solution in (*swept, *(solution for row in rows for solution in row.solutions)):
        assert solution.plan.missed_orders == ((doomed.id, True),)
        assert solution.certificate.least_missed_priority == doomed.priority


def test_a_plan_is_refitted_to_shorter_shifts_by_deferring_batches():
    problem = generated("day", 40)
    options = Options(goal=Goal.FASTEST, threads=1, iteration_limit=1, method=Method.SEARCH)
    solve = Solve(problem, options, time.monotonic())
    solve.run()
    plan = prepared(problem)[1].schedule(solve.best_decisions())
    end_s = statistics.median(plan.ready_s)
    shorter = replace(
        problem, pickers=tuple(replace(p, shift_end_s=end_s) for p in problem.pickers)
    )
    fitted = refit(plan, problem, prepared(shorter)[1])
    assert 0 < len(fitted.deferred) < len(problem.orders)
    assert max(fitted.ready_s) <= end_s
    assert refit(fitted, shorter, prepared(problem)[1]).total_cost == fitted.total_cost


def test_added_pickers_have_the_shift_the_breaks_and_the_wage_of_the_last():
    problem = generated("day", 600)
    last = [picker for picker in problem.pickers if picker.warehouse_id == "MAIN"][-1]
    [variant] = make_variants(problem, Variation(PICKERS, (2,), "MAIN", relative=True))
    assert last.breaks
    assert variant.problem.pickers[-2:] == tuple(replace(last, id=f"{last.id}+{n}") for n in (1, 2))


def test_large_orders_are_cut_anew_for_the_pickers_who_are_left():
    problem = generated("tiny-day", 2)
    small = replace(problem.pickers[0], capacity=Load(units=4), shift_end_s=1e5)
    line = next(
        ln for o in problem.orders for ln in o.lines if ln.warehouse_id == small.warehouse_id
    )
    sent = replace(
        problem,
        orders=(replace(problem.orders[0], lines=(line._replace(quantity=12),)),),
        pickers=(small, replace(small, id="strong", capacity=Load(units=6))),
        split_large_orders=True,
        max_batches=None,
    )
    options = Options(threads=1, iteration_limit=3000, time_limit_s=600)
    staffing = Variation(PICKERS, (1, 3), small.warehouse_id)
    rows = studied(validate(sent, options).problem, options, staffing).rows
    assert [len(row.fastest.plan.parts) for row in rows] == [2, 3, 2]
    for row in rows:
        for solution in row.solutions:
            assert solution.reason is TerminationReason.OPTIMAL
            check_solution(row.variant.problem, replace(options, goal=solution.goal), solution)


def test_overtime_after_the_last_cut_off_is_put_to_use_however_little_is_searched():
    problem = generated("day", 400)
    options = Options(threads=1, iteration_limit=1, time_limit_s=600, method=Method.SEARCH)
    rows = studied(problem, options, Variation(OVERTIME, (), durations_s=(7200,))).rows
    without, longer = (row.on_time.plan.metrics.service for row in rows)
    assert longer.missed_priority <= without.missed_priority
    # One picker does about 40 of these orders an hour.
    assert longer.deferred_count <= without.deferred_count - 40
