"""Shifts, deferral and split orders in evaluations, initial plans, jobs and studies."""

from collections import Counter

import pytest

import pickwave
from tests.support.served import serve

QUICK = {"threads": 1, "time_limit": 5}
START_S = 1_800_000_000


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        serve(tmp_path_factory.mktemp("day")) as server,
        pickwave.Client(server.address) as connected,
    ):
        yield connected


def at(seconds):
    return {"seconds": START_S + seconds}


def order(name, metres, **fields):
    return {"id": name, "lines": [{"warehouse_id": "W", "location_id": f"L{metres}"}], **fields}


def corridor(orders, *pickers, **fields):
    """One aisle, walked at 1 m/s, so that a tour to L10 takes 20 s."""
    places = [{"id": f"L{y}", "position": {"y": y}} for y in (10, 20, 30, 90)]
    aisles = {"aisle_x": [0], "cross_aisle_y": [0, 100]}
    return pickwave.Problem(
        start_time=at(0),
        warehouses=[{"id": "W", "aisles": aisles, "locations": places}],
        orders=orders,
        pickers=[{"id": f"P{n}", "warehouse_id": "W", **each} for n, each in enumerate(pickers)],
        **fields,
    )


def day():
    """A is picked by 20 s and, after the break, B by 90 s. No time is left for C."""
    picker = {
        "cost_per_hour": 360,
        "shift_end_time": at(120),
        "breaks": [{"start_time": at(30), "end_time": at(50)}],
    }
    orders = [
        order("A", 10, due_time=at(5), priority=2),
        order("B", 20, due_time=at(100), priority=8),
        order("C", 30, due_time=at(115), priority=4),
        order("far", 90),
        order("late", 10, release_time=at(110)),
    ]
    return corridor(orders, picker, batching={"max_orders": 1})


def stated(picked="AB", deferred=("C", "far", "late"), **start_s):
    plan = pickwave.Plan(deferred_orders=[{"order_id": name} for name in deferred])
    for name in picked:
        tour = {"picker_id": "P0", "start_time": at(start_s[name]) if name in start_s else None}
        plan.batches.add(id=name, order_ids=[name], tours=[tour])
    return plan


def faults(found):
    return [(fault.reason, fault.field) for fault in found.violations]


def test_an_evaluation_waits_for_breaks_pays_wages_and_explains_what_is_left(client):
    found = client.evaluate(day(), stated())
    assert not found.violations
    plan, metrics = found.plan, found.plan.metrics
    assert [batch.ready_time.seconds - START_S for batch in plan.batches] == [20, 90]
    assert (metrics.total_cost, metrics.costs.wage_cost) == (6, 6)
    assert (metrics.missed_priority, metrics.deferred_priority) == (6, 6)
    assert {each.order_id: each.reason for each in plan.deferred_orders} == {
        "C": "NOT_ENOUGH_TIME",
        "far": "TOO_LONG_FOR_SHIFT",
        "late": "RELEASED_TOO_LATE",
    }
    assert {each.order_id: each.unavoidable for each in plan.missed_orders} == {
        "A": True,
        "C": False,
    }
    assert found.baseline.metrics.deferred_order_count == 3


@pytest.mark.parametrize(
    ("plan", "reason", "field", "is_scored"),
    [
        (stated(A=0, B=20), "DURING_BREAK", "batches[1].tours[0].start_time", True),
        (stated(A=0, B=45), "DURING_BREAK", "batches[1].tours[0].start_time", True),
        (stated(A=0, B=81), "AFTER_SHIFT_END", "batches[1].tours[0]", True),
        (stated("ABC", ["far", "late"]), "AFTER_SHIFT_END", "batches[2].tours[0]", True),
        (stated("AB", ["far", "late"]), "ORDER_NOT_PLANNED", "batches", False),
        (
            stated("AB", ["B", "C", "far", "late"]),
            "ORDER_PLANNED_TWICE",
            "deferred_orders[0].order_id",
            False,
        ),
        (
            stated("AB", ["X", "C", "far", "late"]),
            "UNKNOWN_ID",
            "deferred_orders[0].order_id",
            False,
        ),
    ],
)
def test_each_broken_rule_of_the_day_is_named(client, plan, reason, field, is_scored):
    found = client.evaluate(day(), plan)
    assert faults(found) == [(reason, f"plan.{field}")]
    assert found.HasField("plan") == is_scored


def test_a_tour_may_touch_a_break_and_the_end_of_its_shift(client):
    assert not client.evaluate(day(), stated(A=10, B=80)).violations


def test_nothing_may_be_deferred_where_no_shift_ends(client):
    problem = day()
    problem.pickers[0].ClearField("shift_end_time")
    expected = [("DEFERRAL_NOT_ALLOWED", "plan.deferred_orders")]
    assert faults(client.evaluate(problem, stated())) == expected


def test_an_edited_plan_moves_past_breaks_defers_what_it_omits_and_may_not_run_over(client):
    found = client.evaluate(day(), stated("ABC", [], A=0, B=20, C=60), reschedule=True)
    assert faults(found) == [("AFTER_SHIFT_END", "plan.batches[2].tours[0]")]
    assert [each.order_id for each in found.plan.deferred_orders] == ["far", "late"]
    assert "'far' (likewise 'late')" in found.warnings[0]


@pytest.mark.parametrize("goal", ["on-time", "balanced", "cheapest"])
def test_a_returned_plan_evaluates_to_itself_and_can_start_a_solve(client, goal):
    plan = client.solve(day(), goal=goal, **QUICK).plan
    found = client.evaluate(day(), plan)
    assert (found.plan, found.violations, found.warnings) == (plan, [], [])
    again = client.solve(day(), goal=goal, initial_plan=plan, **QUICK)
    assert again.plan.metrics == plan.metrics


def test_an_initial_plan_that_runs_over_is_cut_back_with_a_warning(client):
    solution = client.solve(day(), goal="on-time", initial_plan=stated("ABC", []), **QUICK)
    assert any("Batch 'C' of the initial plan" in warning for warning in solution.warnings)
    assert solution.plan.metrics.missed_priority == 6
    assert not client.evaluate(day(), solution.plan).violations


def test_a_job_keeps_its_deferred_orders_and_its_certificate(client):
    job = client.jobs.submit(day(), goal="on-time", **QUICK)
    last = [event.progress for event in client.jobs.watch(job.id) if event.HasField("progress")][-1]
    solution = client.jobs.result(job.id)
    assert last.missed_priority == solution.plan.metrics.missed_priority == 6
    assert 2 <= last.certificate.least_missed_priority <= 6
    assert 2 <= solution.certificate.least_missed_priority <= 6
    assert len(solution.plan.deferred_orders) == 3


def pallet(*carts, **picker):
    large = order("big", 10, priority=3)
    large["lines"][0] |= {"id": "1", "quantity": 25}
    large["lines"].append({"id": "2", "warehouse_id": "W", "location_id": "L20", "quantity": 4})
    pickers = ({"capacity": {"units": units}, **picker} for units in carts)
    return corridor([large, order("small", 30)], *pickers, batching={"split_large_orders": True})


def picked(plan):
    units = Counter()
    for batch in plan.batches:
        for pick in (pick for stop in batch.tours[0].stops for pick in stop.picks):
            assert (pick.part_id or pick.order_id) in batch.order_ids
            units[pick.order_id, pick.line_id] += pick.quantity
    return units


EVERY_UNIT = {("big", "1"): 25, ("big", "2"): 4, ("small", ""): 1}


def test_a_large_order_is_planned_in_parts_under_the_callers_ids(client):
    problem = pallet(10)
    solution = client.solve(problem, goal="fastest", **QUICK)
    plan = solution.plan
    (split,) = plan.split_orders
    assert [(part.id, part.priority) for part in split.parts] == [(f"big#{n}", 1) for n in "123"]
    assert picked(plan) == EVERY_UNIT
    assert solution.baseline.metrics.order_count == plan.metrics.order_count == 4
    assert list(client.validate(problem).split_orders) == [split]
    found = client.evaluate(problem, plan)
    assert (found.plan, found.violations) == (plan, [])
    job = client.jobs.submit(problem, goal="fastest", initial_plan=plan, **QUICK)
    assert client.jobs.result(job.id).plan.split_orders == plan.split_orders


def test_a_plan_that_names_a_split_order_is_told_its_parts(client):
    fault = client.evaluate(pallet(10), stated(["big", "small"], [])).violations[0]
    assert "'big#1' to 'big#3'" in fault.description


def test_one_part_can_be_deferred_alone(client):
    problem = pallet(10, shift_end_time=at(85))
    plan = client.solve(problem, goal="on-time", **QUICK).plan
    assert plan.metrics.deferred_priority == 1
    assert client.evaluate(problem, plan).plan == plan
