"""Rules 16 to 18, steadiness and waiting, on plans that are worked out by hand."""

import pytest

import pickwave
from tests.support.corridor import after_start, at, batch, batches_of, corridor, order, picker

# Near with near and far with far takes 80 m, and any other pairing 120 m.
ORDERS = [order("A", 10), order("B", 10), order("C", 30), order("D", 30)]
MIXED = [batch("X", "AC", "P", 100, 160), batch("Y", "BD", "P", 160, 220)]


@pytest.fixture(scope="module")
def client(server):
    with pickwave.Client(server.address) as connected:
        yield connected


def running(orders, batches, freeze_s, pickers=None, **settings):
    replanning = {"previous_plan": {"batches": batches}, "freeze_time": at(freeze_s), **settings}
    return corridor(orders, pickers or [picker("P")], replanning=replanning)


def times_of(plan):
    return {
        each.id: (after_start(each.tours[0].start_time), after_start(each.tours[0].end_time))
        for each in plan.batches
    }


def test_a_started_tour_is_a_fact_even_in_a_break(client):
    pause = picker("P", breaks=[{"start_time": at(170), "end_time": at(400)}])
    previous = [batch("X", "AC", "P", 100, 300), MIXED[1]]
    problem = running(ORDERS, previous, 101, [pause], change_threshold=0)
    solution = client.solve(problem, goal="cheapest")
    assert times_of(solution.plan) == {"X": (100, 300), "Y": (400, 460)}
    assert solution.certificate.least_total_cost == pytest.approx(120)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"change_threshold": 0}, ["AB", "CD", "E"]),
        ({"change_threshold": 0.2}, ["AB", "CD", "E"]),
        ({"change_threshold": 1}, ["AC", "BD", "E"]),
        ({"change_threshold": 0, "pinned_batch_ids": ["X"]}, ["AC", "BD", "E"]),
    ],
)
def test_batches_change_only_for_a_gain_above_the_threshold(client, settings, expected):
    orders = [*ORDERS, order("E", 20, batch_group="apart")]
    solution = client.solve(running(orders, MIXED, 50, **settings), goal="cheapest")
    assert batches_of(solution.plan) == expected
    assert list(solution.changes.new_order_ids) == ["E"]
    assert len(solution.changes.reprint_batch_ids) == (3 if "AB" in expected else 1)


def test_a_plan_that_is_kept_for_steadiness_is_not_called_optimal(client):
    solution = client.solve(running(ORDERS, MIXED, 50, change_threshold=0.2), goal="cheapest")
    assert times_of(solution.plan).keys() == {"X", "Y"}
    assert batches_of(solution.plan) == ["AC", "BD"]
    assert solution.termination.reason == pickwave.TerminationReason.TERMINATION_REASON_STEADY
    assert solution.objective.gap == pytest.approx(1 / 3)


def test_the_picks_of_a_cancelled_order_are_put_back(client):
    first = client.solve(corridor(ORDERS[2:], [picker("P")])).plan
    problem = running(ORDERS[3:], [], 1)
    problem.replanning.previous_plan.CopyFrom(first)
    solution = client.solve(problem)
    (put_back,) = solution.changes.put_backs
    assert (put_back.pick.order_id, put_back.location_id) == ("C", "L30")
    assert batches_of(solution.plan) == ["D"]
    assert times_of(solution.plan) == times_of(first)


@pytest.mark.parametrize(
    ("totes", "due_s", "start_s"),
    [(2, 9000, 700), (2, 800, 800 - 300 - 20), (2, 300, 100), (1, 9000, 100)],
)
def test_a_cart_with_room_waits_while_that_is_safe(client, totes, due_s, start_s):
    orders = [order("A", 10, release_time=at(100), due_time=at(due_s))]
    settings = {"max_wait_time": {"seconds": 600}, "safety_margin": {"seconds": 300}}
    problem = running(orders, [], 100, [picker("P", totes)], **settings)
    solution = client.solve(problem, goal="on-time")
    assert times_of(solution.plan)["B001"][0] == pytest.approx(start_s, abs=0.01)
    assert bool(solution.changes.waiting_batch_ids) == (start_s > 100)


def test_urgent_orders_go_first_though_any_sequence_is_on_time(client):
    orders = [order(f"{n:02}", 10, due_time=at(3000 if n % 2 else 30_000)) for n in range(40)]
    problem = running(orders, [], 0, [picker("P", 1, tour_setup_time={"seconds": 50})])
    plan = client.solve(problem, goal="on-time", threads=1, iteration_limit=20).plan
    urgent = [each for each in plan.batches if int(each.order_ids[0]) % 2]
    assert max(after_start(each.delivery_time) for each in urgent) == 20 * 70


@pytest.mark.parametrize(
    ("batches", "settings", "field", "named"),
    [
        ([batch("X", "A", "Z", 0, 20)], {}, "tours[0].picker_id", "'Z'"),
        ([batch("X", "A", "P", 30, 20)], {}, "tours[0].end_time", "'X'"),
        ([batch("X", "A", "P"), batch("Y", "A", "P")], {}, "batches[1].order_ids[0]", "'A'"),
        ([batch("X", "A", "P"), batch("X", "B", "P")], {}, "batches[1].id", "'X'"),
        (MIXED, {"pinned_batch_ids": ["Z"]}, "pinned_batch_ids[0]", "'Z'"),
        (MIXED, {"change_threshold": 2}, "change_threshold", "2"),
    ],
)
def test_a_faulty_previous_plan_is_named(client, batches, settings, field, named):
    (fault,) = client.validate(running(ORDERS, batches, 50, **settings)).violations
    assert fault.field.endswith(field)
    assert named in fault.description


@pytest.mark.parametrize(
    ("freeze_s", "pins", "reason"),
    [(101, [], "STARTED_WORK_CHANGED"), (50, ["X"], "PINNED_BATCH_CHANGED")],
)
def test_evaluate_sees_that_kept_work_was_regrouped(client, freeze_s, pins, reason):
    problem = running(ORDERS, MIXED, freeze_s, pinned_batch_ids=pins)
    assert not client.evaluate(problem, pickwave.Plan(batches=MIXED)).violations
    regrouped = pickwave.Plan(batches=[batch("X", "AB", "P"), batch("Y", "CD", "P")])
    assert reason in {fault.reason for fault in client.evaluate(problem, regrouped).violations}


def test_a_pinned_list_that_new_arrows_forbid_is_printed_again(client):
    against = batch("X", "AC", "P", 100, 160)
    against["tours"][0]["stops"] = [{"location_id": "L30"}, {"location_id": "L10"}]
    problem = running(ORDERS[::2], [against], 50, pinned_batch_ids=["X"])
    problem.warehouses[0].aisles.aisle_directions.append("AISLE_DIRECTION_UP")
    problem.warehouses[0].aisles.drop_off.y = 40
    solution = client.solve(problem)
    assert [stop.location_id for stop in solution.plan.batches[0].tours[0].stops] == ["L10", "L30"]
    assert solution.warnings[0].startswith("Pinned batch 'X'")
    assert list(solution.changes.reprint_batch_ids) == ["X"]
