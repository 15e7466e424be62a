"""Skills, batch groups, lines, reaching and truck loads, in solves, baselines and audits."""

import pytest

import pickwave
from tests.support.corridor import batch, batches_of, corridor, order, picker

REACH = {"required_skills": ["reach"]}
PAIR = [order("A", 20), order("B", 30)]


@pytest.fixture(scope="module")
def client(server):
    with pickwave.Client(server.address) as connected:
        yield connected


def with_truck(**capacity):
    heavy = [order("A", 20), order("B", 30)]
    for each in heavy:
        each["lines"][0] |= {"weight_kg": 6, "volume_m3": 0.2}
    trucks = [{"id": "T", "capacity": capacity, "cost_per_trip": 100}]
    return corridor(heavy, [picker("P")], trucks=trucks)


# Together, A and B take 60 m. Apart they take 100 m.
CASES = {
    "skill": (
        corridor(PAIR, [picker("P"), picker("Q", skills=["reach"], cost_per_m=2)], far=REACH),
        120,
        "MISSING_SKILL",
    ),
    "group": (
        corridor([order("A", 20), order("B", 30, batch_group="bleach")], [picker("P")]),
        100,
        "MIXED_BATCH_GROUPS",
    ),
    "lines": (corridor(PAIR, [picker("P", capacity={"lines": 1})]), 100, "OVER_CAPACITY"),
    "truck totes": (with_truck(totes=1), 300, "OVER_CAPACITY"),
    "truck weight": (with_truck(weight_kg=11), 300, "OVER_CAPACITY"),
    "truck volume": (with_truck(volume_m3=0.3), 300, "OVER_CAPACITY"),
}


@pytest.mark.parametrize("rule", CASES)
def test_a_plan_and_its_baseline_keep_the_rule(client, rule):
    problem, cost, _ = CASES[rule]
    solution = client.solve(problem, goal="cheapest")
    assert solution.plan.metrics.total_cost == pytest.approx(cost)
    assert solution.certificate.least_total_cost == pytest.approx(cost)
    baseline = client.solve(problem, method="first-come").plan
    assert not client.evaluate(problem, baseline).violations
    assert solution.baseline.metrics.total_cost == baseline.metrics.total_cost >= cost


@pytest.mark.parametrize("rule", CASES)
def test_evaluate_names_the_broken_rule(client, rule):
    problem, _, reason = CASES[rule]
    trips = [{"truck_id": truck.id, "batch_ids": ["X"]} for truck in problem.trucks]
    plan = pickwave.Plan(batches=[batch("X", "AB", "P")], trips=trips)
    assert [found.reason for found in client.evaluate(problem, plan).violations] == [reason]


def test_each_line_adds_the_time_to_reach_its_location(client):
    orders, far = [order("A", 30, 30), order("B", 30)], {"extra_pick_time": {"seconds": 40}}
    problem = corridor(orders, [picker("P", cost_per_hour=3600)], far=far)
    plan = client.solve(problem, goal="cheapest").plan
    assert plan.metrics.total_cost == pytest.approx(60 + 3 * 40)


def test_an_order_that_nobody_may_pick_is_refused_or_skipped(client):
    problem = corridor(PAIR, [picker("P")], far=REACH)
    (fault,) = client.validate(problem).violations
    assert fault.field.endswith("orders[1].lines[0].location_id")
    assert all(name in fault.description for name in ("'B'", "'L30'", "'reach'"))
    assert batches_of(client.solve(problem, skip_invalid_orders=True).plan) == ["A"]


def test_an_order_that_no_truck_can_carry_is_refused(client):
    faults = client.validate(with_truck(weight_kg=5)).violations
    assert [fault.reason for fault in faults] == ["ORDER_TOO_LARGE"] * 2
    assert "no truck can carry it: it takes 6 kg" in faults[0].description
