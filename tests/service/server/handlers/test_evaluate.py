"""Evaluate, initial plans, and what a solution says beside its plan."""

import asyncio
import random

import pytest

import pickwave
from pickwave.generator import generate_problem
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.domain.evaluator import Route
from pickwave_service.engine.baselines.first_come import first_come_plan
from pickwave_service.engine.portfolio.stated_plans import keeping_shorter_routes
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.runtime.codec.decode_problem import decode_problem
from pickwave_service.runtime.codec.encode_plan import encode_plan
from pickwave_service.runtime.requests.solve import check_solve

QUICK = {"method": "search", "threads": 1, "iteration_limit": 2}
START = {"seconds": 1_800_000_000}


@pytest.fixture(scope="module")
def client(server):
    with pickwave.Client(server.address) as connected:
        yield connected


def at(seconds):
    return {"seconds": START["seconds"] + seconds}


def corridor():
    """One aisle with locations at 10, 20 and 30 m, so that figures can be worked out by hand."""
    layout = {"aisle_x": [0], "cross_aisle_y": [0, 40]}
    places = [{"id": f"L{y}", "position": {"y": y}} for y in (10, 20, 30)]
    return pickwave.Problem(
        start_time=START,
        warehouses=[{"id": site, "aisles": layout, "locations": places} for site in "WV"],
        orders=[
            {"id": name, "destination_id": lane, "lines": [{"warehouse_id": "W", "location_id": y}]}
            for name, lane, y in zip("ABCD", "NNNS", ("L10", "L20", "L30", "L10"), strict=True)
        ],
        pickers=[{"id": "P", "warehouse_id": "W"}, {"id": "Q", "warehouse_id": "V"}],
        trucks=[{"id": "T", "capacity_batches": 1, "cost_per_trip": 7}],
        destinations=[{"id": lane, "outbound_time": {"seconds": 100}} for lane in "NS"],
    )


def bare_plan():
    return pickwave.Plan(
        batches=[
            {"id": "early", "order_ids": "ABC", "tours": [{"picker_id": "P"}]},
            {"id": "after", "order_ids": "D", "tours": [{"picker_id": "P"}]},
        ],
        trips=[{"truck_id": "T", "batch_ids": [name]} for name in ("early", "after")],
    )


def test_a_plan_of_decisions_alone_is_filled_in(client):
    found = client.evaluate(corridor(), bare_plan())
    assert not found.violations
    assert [batch.id for batch in found.plan.batches] == ["early", "after"]
    assert (found.plan.metrics.time_score_s, found.plan.metrics.total_cost) == (3 * 160 + 260, 94)


def test_a_plan_keeps_its_own_stop_order_and_waiting(client):
    plan = bare_plan()
    for y in (20, 10, 30, 10):
        plan.batches[0].tours[0].stops.add(location_id=f"L{y}")
    plan.batches[0].tours[0].start_time.seconds = at(500)["seconds"]
    plan.batches[1].tours[0].start_time.seconds = at(5)["seconds"]
    plan.trips[0].loading_start_time.seconds = at(600)["seconds"]
    plan.trips[1].loading_start_time.seconds = at(25)["seconds"]
    found = client.evaluate(corridor(), plan)
    assert not found.violations
    assert (found.plan.metrics.distance_m, found.plan.metrics.time_score_s) == (100, 3 * 700 + 125)
    assert [len(stop.picks) for stop in found.plan.batches[1].tours[0].stops] == [1, 1, 1, 0]


def first_tour(**fields):
    return lambda problem, plan: plan.batches[0].tours[0].MergeFrom(pickwave.Tour(**fields))


def wrong_pick(problem, plan):
    plan.batches[1].tours[0].stops.add(location_id="L10").picks.add(order_id="D", quantity=2)


def overlap(problem, plan):
    for batch, start in zip(plan.batches, (0, 30), strict=True):
        batch.tours[0].start_time.seconds = at(start)["seconds"]


def early_truck(problem, plan):
    plan.trips[0].loading_start_time.seconds = at(10)["seconds"]


TOUR = "batches[0].tours[0]"
# Each has its fault's reason and field, and whether the plan can still be scored.
FAULTS = [
    (lambda _, p: p.batches[0].order_ids.pop(), "ORDER_NOT_PLANNED", "batches", False),
    (
        lambda _, p: p.batches[0].order_ids.append("A"),
        "ORDER_PLANNED_TWICE",
        "batches[0].order_ids[3]",
        False,
    ),
    (
        lambda _, p: p.batches[0].order_ids.append("Z"),
        "UNKNOWN_ID",
        "batches[0].order_ids[3]",
        False,
    ),
    (
        lambda q, _: setattr(q.batching, "max_orders", 2),
        "BATCH_TOO_LARGE",
        "batches[0].order_ids",
        True,
    ),
    (
        lambda q, _: setattr(q.orders[0], "destination_id", "S"),
        "MIXED_DESTINATIONS",
        "batches[0].order_ids",
        True,
    ),
    (lambda _, p: p.batches[0].tours.pop(), "MISSING_TOUR", "batches[0].tours", False),
    (
        lambda _, p: p.batches[0].tours.add(picker_id="Q"),
        "UNNEEDED_TOUR",
        "batches[0].tours[1]",
        True,
    ),
    (first_tour(picker_id="nobody"), "UNKNOWN_ID", f"{TOUR}.picker_id", False),
    (first_tour(picker_id="Q", warehouse_id="W"), "WRONG_PICKER", f"{TOUR}.picker_id", False),
    (lambda q, _: setattr(q.pickers[0].capacity, "totes", 2), "OVER_CAPACITY", TOUR, True),
    (
        first_tour(stops=[{"location_id": "L10"}, {"location_id": "L20"}]),
        "WRONG_STOPS",
        f"{TOUR}.stops",
        True,
    ),
    (wrong_pick, "WRONG_PICKS", "batches[1].tours[0].stops[0].picks", True),
    (first_tour(distance_m=59), "WRONG_FIGURE", f"{TOUR}.distance_m", True),
    (first_tour(distance_m=float("nan")), "WRONG_FIGURE", f"{TOUR}.distance_m", True),
    (first_tour(end_time=at(59)), "WRONG_FIGURE", f"{TOUR}.end_time", True),
    (first_tour(start_time=at(-5)), "TOO_EARLY", f"{TOUR}.start_time", True),
    (first_tour(start_time={"nanos": -1}), "OUT_OF_RANGE", f"{TOUR}.start_time", True),
    (overlap, "TOO_EARLY", "batches[1].tours[0].start_time", True),
    (early_truck, "TOO_EARLY", "trips[0].loading_start_time", True),
    (lambda _, p: p.trips.pop(), "BATCH_NOT_LOADED", "batches[1]", False),
    (lambda _, p: p.trips.append(p.trips[0]), "BATCH_LOADED_TWICE", "trips[2].batch_ids[0]", False),
]


@pytest.mark.parametrize(("spoil", "reason", "field", "is_scored"), FAULTS)
def test_a_broken_rule_is_listed_once_at_its_place(client, spoil, reason, field, is_scored):
    problem, plan = corridor(), bare_plan()
    spoil(problem, plan)
    found = client.evaluate(problem, plan)
    assert [(v.reason, v.field) for v in found.violations] == [(reason, f"plan.{field}")]
    assert found.HasField("plan") == is_scored


def test_many_broken_rules_are_cut_short_and_only_an_incomplete_plan_goes_unscored(client):
    problem = generate_problem("wave", 600)
    problem.ClearField("trucks")
    picker_in = {picker.warehouse_id: picker.id for picker in problem.pickers}
    plan = pickwave.Plan()
    for order in problem.orders:
        used = sorted({line.warehouse_id for line in order.lines})
        # Each tour is listed three times, and the last two are not needed.
        tours = [{"picker_id": picker_in[warehouse]} for warehouse in used] * 3
        plan.batches.add(id=order.id, order_ids=[order.id], tours=tours)
    for is_complete in (True, False):
        result = client.evaluate(problem, plan)
        assert len(result.violations) == 1001
        assert result.violations[-1].reason == "TOO_MANY_VIOLATIONS"
        assert result.HasField("plan") == is_complete
        del plan.batches[-1]


def test_rescheduling_keeps_only_the_order_of_the_stated_times(client):
    plan = bare_plan()
    for batch, start in zip(plan.batches, (901, 900), strict=True):
        batch.tours[0].MergeFrom(pickwave.Tour(start_time=at(start), distance_m=1))
    found = client.evaluate(corridor(), plan, reschedule=True)
    assert not found.violations
    ready = {batch.id: batch.ready_time.seconds - START["seconds"] for batch in found.plan.batches}
    assert ready == {"after": 20, "early": 80}


def test_one_broken_rule_hides_no_other(client):
    problem, plan = corridor(), bare_plan()
    problem.pickers[0].capacity.units = 1
    problem.batching.max_batches = 4
    problem.orders[0].release_time.seconds = at(20)["seconds"]
    plan.batches[0].order_ids.pop()
    plan.trips[0].batch_ids.append(plan.trips.pop().batch_ids[0])
    overlap(problem, plan)
    assert [violation.reason for violation in client.evaluate(problem, plan).violations] == [
        *("OVER_CAPACITY", "ORDER_NOT_PLANNED", "MIXED_DESTINATIONS", "OVER_CAPACITY"),
        *("TOO_EARLY", "TOO_EARLY"),
    ]


def test_a_plan_with_a_part_too_few_is_never_valid_and_none_crashes(client):
    problem = generate_problem("tiny", 5)
    sound, rng = client.solve(problem, **QUICK).plan, random.Random(1)
    for _ in range(40):
        plan = pickwave.Plan.FromString(sound.SerializeToString())
        batch = rng.choice(plan.batches)
        lists = [plan.batches, batch.order_ids, batch.tours, batch.tours[0].stops, plan.trips]
        doubled, shortened = rng.sample([each for each in lists if each], 2)
        shortened.pop()
        doubled.extend(doubled[:1])
        assert client.evaluate(problem, plan).violations


@pytest.mark.parametrize(
    ("kind", "size", "seed"), [("wave", 60, 1), *(("tiny", 5, s) for s in range(4))]
)
def test_solved_and_baseline_plans_evaluate_to_their_own_figures(client, kind, size, seed):
    problem = generate_problem(kind, size, seed=seed)
    solution = client.solve(problem, **QUICK)
    domain = decode_problem(problem, 0, [])
    plain = encode_plan(first_come_plan(domain), domain.start_ns)
    assert solution.baseline.metrics == plain.metrics
    for plan in (solution.plan, plain):
        found = client.evaluate(problem, plan)
        assert (list(found.violations), list(found.warnings)) == ([], [])
        assert found.plan.metrics.time_score_s == pytest.approx(plan.metrics.time_score_s)
        assert found.plan.metrics.total_cost == pytest.approx(plan.metrics.total_cost)


def test_skipped_orders_and_a_missing_start_come_from_the_plan(client, server):
    problem = corridor()
    problem.ClearField("start_time")
    problem.orders[1].lines[0].location_id = "nowhere"
    with pytest.raises(pickwave.InvalidInputError, match="nowhere"):
        client.evaluate(problem, bare_plan())
    plan = client.solve(problem, skip_invalid_orders=True, **QUICK).plan
    found = asyncio.run(pickwave.evaluate_async(problem, plan, server=server.address))
    assert not found.violations
    assert found.plan == plan


@pytest.mark.parametrize(
    ("goal", "figure"), [("fastest", "time_score_s"), ("cheapest", "total_cost")]
)
def test_a_solve_with_no_time_returns_its_better_initial_plan(client, goal, figure):
    problem = generate_problem("wave", 40)
    good = client.solve(problem, goal=goal, **QUICK | {"iteration_limit": 12}).plan
    cold = client.solve(problem, goal=goal, time_limit=0.001).plan
    warm = client.solve(problem, goal=goal, time_limit=0.001, initial_plan=good)
    scores = [getattr(plan.metrics, figure) for plan in (warm.plan, good, cold)]
    assert scores[0] == scores[1] < scores[2]
    assert warm.statistics.plan_source == "initial plan"


def test_an_initial_plan_is_refused_for_its_decisions_but_not_for_its_times(client):
    problem, plan = corridor(), bare_plan()
    overlap(problem, plan)
    assert client.solve(problem, initial_plan=plan, **QUICK).plan.metrics.order_count == 4
    plan.trips.pop()
    with pytest.raises(pickwave.InvalidInputError, match=r"initial_plan.batches\[1\].*no trip"):
        client.solve(problem, initial_plan=plan)
    assert len(client.validate(problem, initial_plan=plan).violations) == 1


@pytest.mark.parametrize(("found_m", "kept_m"), [(70, 70), (90, 80)])
def test_an_initial_plans_stops_count_only_where_they_are_shorter(found_m, kept_m):
    request = SolveRequest(problem=corridor(), initial_plan=bare_plan())
    for y in (20, 10, 30):
        request.initial_plan.batches[0].tours[0].stops.add(location_id=f"L{y}")
    verdict, _, resolved = check_solve(request, 0)
    route = keeping_shorter_routes(
        Layouts(verdict.problem), resolved, lambda *_: Route((), (), found_m)
    )
    assert route(0, [2, 0, 1]).length_m == kept_m
    assert route(0, [0, 1]).length_m == found_m


def test_the_history_ends_at_the_solution(client):
    solution = client.solve(generate_problem("paper", 8), goal="fastest", time_limit=0.5)
    assert solution.history[-1].objective.value == solution.objective.value
