"""Unusual but sound problems, through the command line and a real server."""

import io
from collections import Counter
from itertools import pairwise

import pytest

import pickwave
from pickwave import Problem
from pickwave.generator import generate_problem
from tests.support.command import run_pickwave

START_S = 1_800_000_000
# The way round by A and then B is 3 m, and the other way 6 m.
ONE_WAY_RING = [0, 1, 2, 2, 0, 1, 1, 2, 0]


def one_warehouse(*orders, distances_m=ONE_WAY_RING):
    """Each order is the string of its lines' locations. The picker walks 1 m a second."""
    locations = [{"id": "A"}, {"id": "B"}]
    return Problem(
        start_time={"seconds": START_S},
        warehouses=[{"id": "W", "locations": locations, "matrix": {"distances_m": distances_m}}],
        orders=[
            {"id": f"O{n}", "lines": [{"warehouse_id": "W", "location_id": at} for at in order]}
            for n, order in enumerate(orders)
        ],
        pickers=[{"id": "P", "warehouse_id": "W"}],
    )


def tours(plan):
    return [tour for batch in plan.batches for tour in batch.tours]


@pytest.fixture
def plan_for(server, tmp_path):
    def solve(problem, *flags):
        pickwave.write_problem(problem, tmp_path / "wave.json")
        done = run_pickwave(
            "solve", tmp_path / "wave.json", "--server", server.address, "--time-limit", 1, *flags
        )
        assert done.returncode == 0, done.stderr
        solution = pickwave.read_solution(io.StringIO(done.stdout))
        assert solution.termination.reason != pickwave.TerminationReason.Value(
            "TERMINATION_REASON_ENGINE_FAILURE"
        ), solution.termination.detail
        stops = [stop for tour in tours(solution.plan) for stop in tour.stops]
        picked = Counter((pick.order_id, stop.location_id) for stop in stops for pick in stop.picks)
        assert picked == Counter(
            (o.id, line.location_id) for o in problem.orders for line in o.lines
        )
        return solution.plan

    return solve


@pytest.mark.parametrize("problem", [Problem(), one_warehouse()])
def test_no_orders(plan_for, problem):
    plan = plan_for(problem)
    assert (len(plan.batches), plan.metrics.total_cost, plan.metrics.time_score_s) == (0, 0, 0)


def test_one_order(plan_for):
    assert plan_for(one_warehouse("A")).metrics.distance_m == 3


def test_without_trucks_a_batch_is_delivered_when_it_is_ready(plan_for):
    problem = generate_problem("paper", 1)
    problem.ClearField("trucks")
    plan = plan_for(problem)
    assert not plan.trips
    assert all(batch.delivery_time == batch.ready_time for batch in plan.batches)


def test_many_lines_at_one_location_make_one_stop(plan_for):
    (tour,) = tours(plan_for(one_warehouse("A" * 300, "A" * 200), "--goal", "cheapest"))
    assert [len(stop.picks) for stop in tour.stops] == [500]


def test_zero_distances(plan_for):
    metrics = plan_for(one_warehouse("AB", "B", distances_m=[0] * 9)).metrics
    assert (metrics.distance_m, metrics.total_cost, metrics.time_score_s) == (0, 0, 0)


def test_asymmetric_distances_are_walked_the_short_way_round(plan_for):
    (tour,) = tours(plan_for(one_warehouse("BA")))
    assert ([stop.location_id for stop in tour.stops], tour.distance_m) == (["A", "B"], 3)


def test_a_due_time_already_past_is_late_and_not_refused(plan_for):
    problem = one_warehouse("A")
    problem.orders[0].due_time.seconds = START_S - 100
    metrics = plan_for(problem).metrics
    assert metrics.late_order_count == 1
    assert metrics.time_score_s == pytest.approx(3 + 10 * 103)


def test_a_20_mb_problem_and_its_plan(plan_for, tmp_path):
    plan = plan_for(generate_problem("wave", 33_000), "--time-limit", 15, "--goal", "fastest")
    assert (tmp_path / "wave.json").stat().st_size > 20_000_000
    # Past the 4 MB to which gRPC limits a message by default.
    assert plan.ByteSize() > 4 * 1024 * 1024
    by_picker = sorted((t.picker_id, t.start_time.seconds, t.end_time.seconds) for t in tours(plan))
    assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(by_picker))
