"""Distances are the shortest, whether a whole table is measured or only a plan's legs."""

import random
import time
from dataclasses import replace
from itertools import product

import pytest

from pickwave_service.domain.options import Method, Options
from pickwave_service.domain.problem import Order, OrderLine, Picker, Problem
from pickwave_service.engine.baselines.first_come import first_come_baseline
from pickwave_service.engine.portfolio.solve import Solve
from pickwave_service.engine.routing import distance_tables
from pickwave_service.engine.routing.layouts import Layouts
from tests.service.engine.routing.test_tours import graph, matrix
from tests.support.distances import distance_function, walk_length


def wave_in(warehouse, used):
    orders = (Order(p.id, (OrderLine("W", p.id),)) for p in warehouse.locations[:used])
    return Problem(0, (warehouse,), tuple(orders), (Picker("P", "W"),), max_orders=6)


def warehouses():
    rng = random.Random(1)
    return {
        "a matrix in use": (matrix(rng, 70), 70),
        "a matrix hardly in use": (matrix(rng, 70), 5),
        "a one-way graph": (graph(rng, 60, 80, one_way=True), 40),
        "a graph of passages": (graph(rng, 300, 30, one_way=True), 110),
    }


@pytest.fixture
def out_of_time(monkeypatch):
    monkeypatch.setattr(distance_tables._Pace, "is_too_slow", lambda *arguments: True)


def check_every_pair(kind, *, estimated):
    warehouse, used = warehouses()[kind]
    plan, distance = Layouts(wave_in(warehouse, used))[0], distance_function(warehouse)
    assert bool(plan.leg_m) == estimated
    table, stops = plan.numbers.reshape(len(plan.stops), -1), {None: plan.dock, **plan.stop_of}
    for start, end in product(stops, repeat=2):
        leg = stops[start], stops[end]
        assert (plan.leg_m(*leg) if estimated else table[leg]) == distance(start, end)


@pytest.mark.parametrize("kind", warehouses())
def test_a_whole_table_has_the_shortest_distances(kind):
    check_every_pair(kind, estimated=False)


@pytest.mark.parametrize("kind", warehouses())
def test_single_legs_are_the_shortest_when_time_runs_out(kind, out_of_time):
    check_every_pair(kind, estimated=True)


@pytest.mark.parametrize("method", [Method.BENDERS, Method.PAPER_MILP])
@pytest.mark.parametrize("kind", ["a matrix hardly in use", "a one-way graph"])
def test_a_plan_on_estimates_has_true_lengths_and_no_bound(kind, method, out_of_time):
    warehouse, used = warehouses()[kind]
    options = Options(method=method, threads=1, iteration_limit=5)
    solution = Solve(wave_in(warehouse, used), options, time.monotonic()).run()
    distance = distance_function(warehouse)
    for (tour,) in (batch.tours for batch in solution.plan.batches):
        assert tour.distance_m == walk_length(distance, [stop.location_id for stop in tour.stops])
    assert (solution.objective.gap, solution.reference.proven) == (None, False)
    assert "too short to measure all its distances" in solution.warnings[-1]


def test_measuring_stops_when_the_rest_would_pass_the_limit(monkeypatch):
    ticks = iter(range(10**6))
    clock = type("Clock", (), {"monotonic": lambda: next(ticks) / 10})  # A row takes 0.1 s.
    monkeypatch.setattr(distance_tables, "time", clock)
    problem = wave_in(*warehouses()["a one-way graph"])
    assert Layouts(problem, lambda: 3.0)[0].leg_m
    assert not Layouts(problem, lambda: 5.0)[0].leg_m


def test_the_baseline_is_the_same_on_estimates(request):
    problem = replace(wave_in(*warehouses()["a matrix in use"]), max_orders=9)
    measured = first_come_baseline(problem)
    request.getfixturevalue("out_of_time")
    assert first_come_baseline(problem) == measured
