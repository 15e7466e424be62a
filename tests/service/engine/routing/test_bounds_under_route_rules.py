"""Bounds under sequence classes, one-way aisles and drop-off points, against brute force."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest

from pickwave_service.domain.options import Goal, Options
from pickwave_service.domain.problem import (
    AisleLayout,
    Location,
    Order,
    OrderLine,
    Point,
    Warehouse,
)
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.domain.validation.validate import validate
from pickwave_service.engine.portfolio.hub import Hub
from tests.service.engine.routing.test_staged_tours import LAYOUTS
from tests.support import problems
from tests.support.distances import distance_function, shortest_tour
from tests.support.one_way import problem_of, random_picks
from tests.support.oracle import frontier

SEED = 0
PROVERS = {
    "all": lambda monkeypatch: None,
    "subsets": problems.without_enumeration,
    "benders": problems.without_exact_methods,
    "shares": problems.without_whole_batches,
}


def drawn(kind, line_counts, classes):
    rng = random.Random(f"{kind} {SEED}")
    while True:
        warehouse = LAYOUTS[kind](rng, 14)
        picks = (random_picks(rng, warehouse, count, classes) for count in line_counts)
        lines = (tuple(OrderLine("W", at, sequence_class=n) for n, at in own) for own in picks)
        orders = tuple(Order(f"O{number}", own) for number, own in enumerate(lines))
        problem = replace(problem_of(warehouse, []), orders=orders, max_orders=3)
        if not validate(problem, Options()).violations:
            return problem


def least_walking(problem):
    distance = distance_function(problem.warehouses[0])

    @cache
    def tour_m(batch):
        lines = (line for order in batch for line in problem.orders[order].lines)
        return shortest_tour(distance, {(line.sequence_class, line.location_id) for line in lines})

    def least_m(left):
        batches = ((left[0], *rest) for n in range(3) for rest in combinations(left[1:], n))
        return min(
            (tour_m(own) + least_m([o for o in left if o not in own]) for own in left and batches),
            default=0.0,
        )

    return least_m(list(range(len(problem.orders))))


@pytest.fixture
def certificates(monkeypatch):
    """All that a solve ever holds, since it withdraws a bound that passes its own plan."""
    seen, check = [], Hub._check_bounds

    def record(hub):
        check(hub)
        assert not hub.fault
        seen.append(hub.progress().certificate)

    monkeypatch.setattr(Hub, "_check_bounds", record)
    return seen


def check_cheapest(problem, best, certificates):
    solution = problems.solved(problem, goal=Goal.CHEAPEST, iteration_limit=12)
    assert solution.reason is not TerminationReason.ENGINE_FAILURE
    assert all((own.least_total_cost or 0) <= best + 1e-6 for own in filter(None, certificates))
    assert 0.5 * best < solution.objective.lower_bound <= best + 1e-6
    assert solution.objective.value >= best - 1e-6
    if solution.reason is TerminationReason.OPTIMAL:
        assert solution.objective.value == pytest.approx(best, rel=2e-4)


@pytest.mark.parametrize("kind", LAYOUTS)
def test_no_bound_on_cost_passes_the_least_walking(kind, certificates, monkeypatch):
    """Two of the orders make a tour that is too long to solve while searching."""
    long = drawn(kind, (7, 7, 1), (0,) * 12 + (1,))
    short = drawn(kind, (1, 2, 2, 3, 1, 2), (0, 0) if "serpentine" in kind else (0, 1, 2))
    for problem in (long, short):
        best = least_walking(problem)
        for leave_out in PROVERS.values():
            with monkeypatch.context() as patch:
                leave_out(patch)
                certificates.clear()
                check_cheapest(problem, best, certificates)


@pytest.mark.parametrize("kind", ["one-way aisles with a drop-off", "a matrix with a drop-off"])
def test_the_trip_search_proves_the_fastest_plan(kind, monkeypatch):
    problems.without_enumeration(monkeypatch)
    problem = drawn(kind, (1, 2, 2, 3, 1), (0, 1, 2))
    solution = problems.solved(problem, goal=Goal.FASTEST, iteration_limit=500)
    assert (solution.reason, solution.bound_source) == (TerminationReason.OPTIMAL, "enumeration")
    assert solution.objective.value == pytest.approx(frontier(problem, Goal.FASTEST)[0, 0])


@pytest.mark.parametrize("provers", PROVERS)
def test_a_drop_off_makes_tours_shorter_than_the_way_there_and_back(provers, monkeypatch):
    PROVERS[provers](monkeypatch)
    layout = AisleLayout(Point(0, 0), (0,), (0, 100), drop_off=Point(0, 100))
    warehouse = Warehouse("W", (Location("far", Point(0, 90)),), layout)
    problem = replace(problem_of(warehouse, [(0, "far")] * 4), max_orders=2)
    objective = problems.solved(problem, goal=Goal.CHEAPEST).objective
    assert (objective.lower_bound, objective.value) == pytest.approx((200, 200), rel=1e-4)
