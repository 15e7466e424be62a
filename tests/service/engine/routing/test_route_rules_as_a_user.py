"""What a caller is told of sequence classes, one-way aisles and drop-off points."""

import pytest

import pickwave
from pickwave.generator import generate_problem

QUICK = {"goal": "cheapest", "threads": 1, "iteration_limit": 2}
UP, DOWN = "AISLE_DIRECTION_UP", "AISLE_DIRECTION_DOWN"


@pytest.fixture(scope="module")
def client(server):
    with pickwave.Client(server.address) as connected:
        yield connected


def problem_with(lines, **layout):
    """One order. A line is a location, which is named by its aisle and its y, and a class."""
    places = [
        {"id": f"{aisle}{y}", "position": {"x": x, "y": y}}
        for aisle, x in (("A", 0), ("B", 5))
        for y in (10, 20, 30)
    ]
    aisles = {"aisle_x": [0, 5], "cross_aisle_y": [0, 40], **layout}
    lines = [{"warehouse_id": "W", "location_id": at, "sequence_class": n} for at, n in lines]
    return pickwave.Problem(
        start_time={"seconds": 1_800_000_000},
        warehouses=[{"id": "W", "aisles": aisles, "locations": places}],
        orders=[{"id": "O", "lines": lines}],
        pickers=[{"id": "P", "warehouse_id": "W"}],
    )


def walking(*names, has_picks=False):
    stops = [{"location_id": name, "picks": [{"order_id": "O"}] * has_picks} for name in names]
    tour = {"picker_id": "P", "stops": stops}
    return pickwave.Plan(batches=[{"id": "B", "order_ids": ["O"], "tours": [tour]}])


def stops_of(plan):
    return [(stop.location_id, len(stop.picks)) for stop in plan.batches[0].tours[0].stops]


@pytest.mark.parametrize("has_picks", [False, True])
def test_evaluate_names_a_broken_sequence(client, has_picks):
    problem = problem_with([("A10", 0), ("A20", 1), ("A30", 0)])
    (fault,) = client.evaluate(
        problem, walking("A10", "A20", "A30", has_picks=has_picks)
    ).violations
    assert fault.reason == "OUT_OF_SEQUENCE"
    assert "'A20'" in fault.description
    assert "sequence_class" in fault.description
    assert not client.evaluate(
        problem, walking("A10", "A30", "A20", has_picks=has_picks)
    ).violations


def test_a_location_is_visited_again_for_a_later_class(client):
    problem = problem_with([("A10", 0), ("A30", 1), ("A10", 2)], aisle_directions=[UP, DOWN])
    plan = client.solve(problem, **QUICK).plan
    assert stops_of(plan) == [("A10", 1), ("A30", 1), ("A10", 1)]
    assert plan.metrics.distance_m == 2 * 90
    (fault,) = client.evaluate(problem, walking("A10", "A30")).violations
    assert fault.reason == "OUT_OF_SEQUENCE"


def test_two_classes_at_one_stop_leave_no_empty_stop(client):
    problem = problem_with([("A10", 0), ("A10", 1), ("A30", 1)])
    answer = client.evaluate(problem, walking("A10", "A30"))
    assert not answer.violations
    assert stops_of(answer.plan) == [("A10", 2), ("A30", 1)]


def test_stops_against_the_arrows_are_measured_the_long_way_round(client):
    problem = problem_with([("A10", 0), ("A30", 0)], aisle_directions=[UP, DOWN])
    assert client.evaluate(problem, walking("A10", "A30")).plan.metrics.distance_m == 90
    assert client.evaluate(problem, walking("A30", "A10")).plan.metrics.distance_m == 180


def test_stops_with_no_way_back_are_named_and_never_walked(client):
    layout = {"aisle_directions": [UP, UP], "drop_off": {"y": 40}}
    problem, backwards = problem_with([("A10", 0), ("A30", 0)], **layout), walking("A30", "A10")
    (fault,) = client.evaluate(problem, backwards).violations
    assert "no way leads from 'A30' to 'A10'" in fault.description
    assert client.solve(problem, initial_plan=backwards, **QUICK).plan.metrics.distance_m == 40


@pytest.mark.parametrize(
    ("lines", "layout", "words"),
    [
        ([("A10", 0)], {"aisle_directions": [UP, UP]}, "from it back to the dock"),
        ([("A10", 0)], {"aisle_directions": [DOWN, DOWN]}, "from the dock to it"),
        (
            [("A10", 0), ("B20", 0)],
            {"aisle_directions": [UP, UP], "drop_off": {"y": 40}},
            "from location 'A10' to 'B20' or back",
        ),
        (
            [("A30", 0), ("A10", 1)],
            {"aisle_directions": [UP, UP], "drop_off": {"y": 40}},
            "from location 'A30', which has a line of sequence_class 0, to 'A10'",
        ),
    ],
)
def test_a_location_that_cannot_be_reached_or_left_is_refused(client, lines, layout, words):
    (fault,) = client.validate(problem_with(lines, **layout)).violations
    assert fault.reason == "UNREACHABLE_LOCATION"
    assert f"no way leads {words}" in fault.description


def test_the_plan_and_the_baseline_of_a_floor_keep_the_rules(client):
    problem = generate_problem("floor", 60)
    best, plain = client.solve(problem, **QUICK), client.solve(problem, method="first-come")
    for solution in (best, plain):
        answer = client.evaluate(problem, solution.plan)
        assert not answer.violations
        assert answer.plan.metrics.distance_m == pytest.approx(solution.plan.metrics.distance_m)
    assert best.plan.metrics.distance_m < best.baseline.metrics.distance_m
    assert best.baseline.metrics.distance_m == plain.plan.metrics.distance_m
