"""Replays of a day, against a real server."""

from itertools import pairwise

import pytest

import pickwave
from pickwave.generator import generate_problem
from tests.support.running_day import at, day, minutes, tour_minutes

QUICK = {"method": "search", "threads": 1, "iteration_limit": 1, "time_limit": 20}


@pytest.fixture
def simulate(server):
    return lambda problem, **more: pickwave.simulate(problem, server=server.address, **QUICK | more)


def trickle():
    """An order every 20 minutes, with hours to spare."""
    problem = day("abcd")
    for number, order in enumerate(problem.orders):
        order.release_time.FromDatetime(at(20 * number))
        order.due_time.FromDatetime(at(240))
    return problem


def test_waiting_fills_the_carts_that_first_come_sends_half_empty(simulate):
    simulation = simulate(trickle(), interval=600, max_wait_time=1800)
    assert [run.plan.metrics.total_cost for run in simulation.runs] == pytest.approx([10, 20, 10])
    assert [record["batch_count"] for record in simulation.table()] == [2, 4, 2]
    hasty = simulate(trickle(), interval=600, max_wait_time=0)
    assert hasty.replanned.plan.metrics.total_cost == pytest.approx(20)


def test_no_replan_knows_the_future(simulate):
    seen = []
    simulation = simulate(
        trickle(), interval=240, noise=0.3, on_solution=lambda *each: seen.append(each)
    )
    real_ends = dict(tour_minutes(simulation.first_come.plan).values())
    under_way = 0
    for problem in (problem for name, problem, _ in seen if name == "first come"):
        now = minutes(problem.replanning.freeze_time)
        assert len(problem.orders) == min(now // 20 + 1, 4)
        for start, end in tour_minutes(problem.replanning.previous_plan).values():
            if start < now < real_ends[start]:
                under_way += 1
                assert end == pytest.approx(start + 10 if start + 10 > now else now + 1)
    assert under_way


def test_both_replays_meet_the_noise_of_the_seed(simulate):
    def lengths(seed):
        runs = simulate(day(), interval=900, noise=0.2, goal="cheapest", seed=seed).runs
        return [[round(b - a, 4) for a, b in sorted(tour_minutes(r.plan).values())] for r in runs]

    replanned, first_come, whole_day = lengths(1)
    assert replanned == first_come != whole_day == [10, 10, 10]
    assert lengths(1)[0] == replanned != lengths(2)[0]


@pytest.mark.parametrize(("kind", "size"), [("wave", 20), ("tiny-day", 4), ("tiny-floor", 4)])
def test_what_was_done_could_have_been_done(simulate, server, kind, size):
    problem, faults = generate_problem(kind, size), []

    def check(_, asked, solution):
        faults.extend(pickwave.evaluate(asked, solution.plan, server=server.address).violations)

    simulation = simulate(problem, interval=1200, noise=0.3, goal="on-time", on_solution=check)
    assert not faults
    releases = {order.id: order.release_time.ToNanoseconds() for order in problem.orders}
    for plan in (run.plan for run in simulation.runs):
        assert plan.metrics.order_count + len(plan.deferred_orders) == size
        tours = [(tour, batch) for batch in plan.batches for tour in batch.tours]
        busy = [(t.picker_id, minutes(t.start_time), minutes(t.end_time)) for t, _ in tours]
        busy += [
            (t.truck_id, minutes(t.loading_start_time), minutes(t.end_time)) for t in plan.trips
        ]
        assert all(a[0] != b[0] or a[2] <= b[1] + 1e-4 for a, b in pairwise(sorted(busy)))
        for tour, _ in tours:
            picks = (pick for stop in tour.stops for pick in stop.picks)
            assert tour.start_time.ToNanoseconds() >= max(releases[p.order_id] for p in picks)
        ready = {batch.id: minutes(batch.ready_time) for batch in plan.batches}
        for trip in plan.trips:
            assert minutes(trip.loading_start_time) >= max(map(ready.get, trip.batch_ids)) - 1e-4


def test_a_begun_batch_is_finished_in_overtime(simulate):
    """Bob's shift has just the time for two tours, and with this seed the first is late."""
    problem = day("ab")
    problem.warehouses.add().CopyFrom(problem.warehouses[0])
    problem.pickers.add().CopyFrom(problem.pickers[0])
    problem.warehouses[1].id = problem.pickers[1].warehouse_id = "X"
    problem.pickers[1].id = "Bob"
    problem.pickers[1].shift_end_time.FromDatetime(at(20))
    problem.pickers[0].tour_setup_time.FromSeconds(0)
    problem.batching.max_orders = 1
    for order in problem.orders:
        order.lines.add(warehouse_id="X", location_id="L")
    simulation = simulate(problem, interval=300, noise=0.2, goal="on-time", seed=2)
    plan = simulation.replanned.plan
    assert plan.metrics.order_count == 2
    assert minutes(plan.batches[-1].tours[1].start_time) + 10 > 20
    assert any("overtime" in warning for warning in simulation.warnings)
