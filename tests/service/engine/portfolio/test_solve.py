"""How a solve ends, and that it can be repeated."""

from dataclasses import replace

import pytest

from pickwave_service.domain.options import Goal, Method
from pickwave_service.domain.problem import Load
from pickwave_service.domain.solution import TerminationReason
from tests.support.problems import generated, solved
from tests.support.stages import staged


@pytest.mark.parametrize(
    ("kind", "size", "goal"),
    [("paper", 8, Goal.BALANCED), ("paper", 12, Goal.CHEAPEST), ("wave", 80, Goal.FASTEST)],
)
def test_one_thread_one_seed_and_an_iteration_limit_give_one_plan(kind, size, goal):
    problem = generated(kind, size)
    first, again = (solved(problem, goal=goal, seed=5, time_limit_s=limit) for limit in (100, 900))
    assert first.reason is TerminationReason.ITERATION_LIMIT
    assert (first.plan, first.objective, first.work) == (again.plan, again.objective, again.work)


def test_another_seed_searches_another_way():
    problem, options = generated("wave", 80), {"method": Method.SEARCH, "iteration_limit": 5}
    assert solved(problem, seed=1, **options).plan != solved(problem, seed=2, **options).plan


def parcels(units, capacity, max_batches):
    problem = generated("paper", 45)
    line = problem.orders[0].lines[0]
    return replace(
        problem,
        orders=tuple(
            replace(order, lines=(line._replace(quantity=quantity),))
            for order, quantity in zip(problem.orders, units, strict=False)
        ),
        pickers=tuple(replace(p, capacity=Load(units=capacity)) for p in problem.pickers),
        max_orders=None,
        max_batches=max_batches,
    )


def test_a_packing_that_first_fit_misses_is_found():
    solution = solved(parcels([5, 4, 4, 3, 2, 2], 10, 2), iteration_limit=3)
    assert len(solution.plan.batches) == 2


def test_infeasible_is_proven_and_differs_from_not_found_in_time():
    assert solved(parcels([6, 6, 6], 10, 2)).reason is TerminationReason.INFEASIBLE
    hopeless = parcels([34 + number / 100 for number in range(61)], 100, 30)
    solution = solved(hopeless, time_limit_s=0.3)
    assert (solution.reason, solution.plan) == (TerminationReason.NO_PLAN_FOUND, None)


def test_a_bound_that_passes_a_plan_withdraws_all_bounds():
    stage = staged(generated("paper", 1), goal=Goal.CHEAPEST)
    cost = stage.context.incumbent().total_cost
    stage.context.prove(0.9 * cost, "benders")
    assert stage.hub.progress().objective.gap == pytest.approx(0.1)
    stage.context.prove(1.01 * cost, "benders")
    assert stage.hub.progress().objective.lower_bound is None
    assert "withdrawn" in stage.hub.fault
