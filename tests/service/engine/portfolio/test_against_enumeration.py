"""On tiny problems the plan is the true optimum, and no bound ever passes it."""

import math
import random
from dataclasses import astuple, replace

import numpy as np
import pytest

from pickwave_service.domain.options import CutKind, Goal, Options, Reference, Solver
from pickwave_service.domain.solution import Phase, TerminationReason
from pickwave_service.engine.portfolio.hub import Hub
from tests.support.oracle import frontier, goal_values
from tests.support.problems import (
    generated,
    solved,
    varied,
    without_enumeration,
    without_exact_methods,
)


@pytest.fixture
def stream(monkeypatch):
    """The progress after every change, of which a caller sees a coalesced part."""
    seen, check = [], Hub._check_bounds

    def record(hub):
        check(hub)
        seen.append(hub.progress())

    monkeypatch.setattr(Hub, "_check_bounds", record)
    return seen


def draw_options(seed):
    rng = random.Random(seed)
    return {
        "goal": list(Goal)[seed % len(Goal)],
        "time_weight": rng.choice([0.5, 0.9, 0.01]),
        "cost_weight": rng.choice([0.5, 0.1, 1.0]),
        "cuts": rng.choice(list(CutKind)),
        "solver": rng.choice([Solver.CBC, Solver.CBC, Solver.HIGHS]),
        "gap_tolerance": 1e-7,
        "seed": seed,
    }


def check(problem, options, stream):
    goal = Options(**options).goal
    points, solution = frontier(problem, goal), solved(problem, **options)
    if not len(points):
        assert solution.reason is TerminationReason.INFEASIBLE
        return solution
    assert solution.reason is not TerminationReason.ENGINE_FAILURE, solution.detail
    if solution.reference:
        table = Reference(points[0, 0], points[-1, 0], points[-1, 1], points[0, 1])
        assert astuple(solution.reference)[:4] == pytest.approx(astuple(table)[:4])
    values, maximised = goal_values(points, Options(**options), solution.reference)
    optimum = values.max() if maximised else values.min()
    assert solution.objective.value == pytest.approx(optimum, abs=1e-6)
    found = [solution.plan.metrics.time_score_s, solution.plan.metrics.costs.total]
    assert np.isclose(points, found).all(axis=1).any(), "the plan is dominated"

    optima = {
        Phase.PAYOFF_TIME: points[0, 0],
        Phase.PAYOFF_COST: points[-1, 1],
        Phase.GOAL: optimum,
    }
    rank = solution.plan.metrics.service.rank(goal)
    for phase, best in optima.items():
        bounds = [p.objective for p in stream if p.phase is phase and p.service.rank(goal) == rank]
        lowers = [b.lower_bound for b in bounds if b.lower_bound is not None]
        uppers = [b.upper_bound for b in bounds if b.upper_bound is not None]
        assert lowers == sorted(lowers)
        assert uppers == sorted(uppers, reverse=True)
        assert max(lowers, default=best) - 1e-6 <= best <= min(uppers, default=best) + 1e-6
    return solution


@pytest.mark.parametrize("seed", range(20))
def test_tiny_problems_are_solved_and_proven(seed, stream):
    options = draw_options(seed) | {"iteration_limit": 3000}
    solution = check(generated("tiny", 1 + seed % 4, seed), options, stream)
    assert solution.reason is TerminationReason.OPTIMAL


@pytest.mark.parametrize(("size", "seed"), [(6, 4), (7, 2)])
def test_the_enumeration_reaches_past_five_orders(size, seed, stream):
    solution = check(generated("tiny", size, seed), {"iteration_limit": 3000}, stream)
    assert (solution.reason, solution.bound_source) == (TerminationReason.OPTIMAL, "enumeration")


@pytest.mark.parametrize("seed", range(15))
def test_search_and_benders_hold_without_the_enumeration(seed, stream, monkeypatch):
    without_exact_methods(monkeypatch)
    options = draw_options(seed)
    options["iteration_limit"] = 240 if options["goal"].needs_reference else 80
    solution = check(varied(2 + seed % 3, seed), options, stream)
    assert solution.bound_source != "enumeration"


@pytest.mark.parametrize("seed", range(100, 108))
def test_the_enumeration_holds_under_other_limits_and_fleets(seed, stream):
    check(varied(4, seed), draw_options(seed) | {"iteration_limit": 3000}, stream)


@pytest.mark.parametrize("seed", range(200, 220))
def test_the_trip_search_proves_waves_with_one_picker_a_warehouse(seed, stream, monkeypatch):
    without_enumeration(monkeypatch)
    problem = varied(5, seed)
    destination = problem.orders[0].destination_id
    problem = replace(
        problem,
        pickers=tuple(
            {p.warehouse_id: replace(p, available_s=40) for p in problem.pickers}.values()
        ),
        orders=tuple(
            replace(order, due_s=math.inf, release_s=0, destination_id=destination)
            for order in problem.orders
        ),
        max_orders=2 + seed % 2,
        max_batches=3 + seed % 2,
    )
    solution = check(problem, draw_options(seed) | {"iteration_limit": 3000}, stream)
    if solution.plan:
        assert solution.reason is TerminationReason.OPTIMAL
        assert solution.reference is None or solution.reference.proven
