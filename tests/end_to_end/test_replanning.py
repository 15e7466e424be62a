"""The SDK's calls for a day that is under way, against a real server."""

import re
from datetime import datetime
from types import SimpleNamespace

import pytest

import pickwave
from tests.support.command import ROOT
from tests.support.running_day import at, day, first_plan, minutes, tour_minutes


@pytest.fixture(scope="module")
def client(server):
    with pickwave.Client(server.address) as connected:
        yield connected


@pytest.fixture(scope="module")
def plan(client):
    return first_plan(client)


@pytest.fixture(scope="module")
def plan_with_trips(client):
    return first_plan(client, trucks=True)


@pytest.fixture
def solve(client):
    def checked(problem):
        solution = client.solve(problem, goal="on-time", time_limit=1)
        assert not client.evaluate(problem, solution.plan).violations
        return solution

    return checked


def test_with_nothing_new_nothing_moves(solve, plan):
    solution = solve(pickwave.next_problem(day(), plan, freeze_time=at(5)))
    assert solution.plan.batches == plan.batches
    assert solution.changes == pickwave.Changes(unstarted_batch_count=2)


def test_a_late_tour_is_a_fact_and_holds_up_the_next_ones(solve, plan):
    late = pickwave.record_tour(plan, "B1", end_time=at(17))
    assert tour_minutes(plan)["B1"] == (0, 10)
    solution = solve(pickwave.next_problem(day(), late, freeze_time=at(15)))
    assert tour_minutes(solution.plan) == {"B1": (0, 17), "B2": (17, 27), "B3": (27, 37)}
    assert solution.changes.unstarted_batch_count == 2
    assert solution.plan.metrics.total_cost == pytest.approx(18.5)


def test_late_work_holds_up_trips(plan_with_trips):
    def loading(plan):
        return [minutes(trip.loading_start_time) for trip in plan.trips]

    assert loading(pickwave.record_tour(plan_with_trips, "B2", start_time=at(14))) == [24, 34]
    assert loading(pickwave.record_trip(plan_with_trips, "B1", end_time=at(45))) == [20, 45]
    alone = pickwave.record_tour(plan_with_trips, "B2", start_time=at(14), delay_later_work=False)
    assert (loading(alone), tour_minutes(alone)["B3"]) == ([20, 30], (20, 30))


def test_the_work_of_a_picker_who_left_is_handed_over(solve, plan):
    problem = day()
    problem.pickers.add().CopyFrom(problem.pickers[0])
    problem.pickers[1].id = "Bob"
    problem = pickwave.record_picker_left(problem, "Ann", time=at(12))
    solution = solve(pickwave.next_problem(problem, plan, freeze_time=at(12)))
    assert [(h.batch_id, h.picker_id) for h in solution.changes.handovers] == [("B3", "Bob")]
    assert tour_minutes(solution.plan)["B2"] == (10, 20)


def test_a_finished_order_is_told_from_a_cancelled_one(solve, plan):
    prepared = pickwave.prepare_replan(day("def"), plan, freeze_time="06:15")
    assert (prepared.finished_order_ids, prepared.cancelled_order_ids) == (("a", "b"), ("c",))
    solution = solve(prepared.problem)
    assert [(p.batch_id, p.pick.order_id) for p in solution.changes.put_backs] == [("B2", "c")]
    assert list(tour_minutes(solution.plan)) == ["B2", "B3"]


def test_a_cart_that_left_the_export_still_occupies_its_picker(solve, plan):
    solution = solve(pickwave.prepare_replan(day("ef"), plan, freeze_time=at(15)).problem)
    assert tour_minutes(solution.plan)["B3"] == (20, 30)
    assert not solution.changes.put_backs


def test_picked_orders_that_left_the_export_still_get_a_truck(solve, plan_with_trips):
    export = day("cdef", trucks=True)
    prepared = pickwave.prepare_replan(export, plan_with_trips, freeze_time=at(15))
    assert prepared.unshipped_order_ids == ("a", "b")
    plan = solve(prepared.problem).plan
    assert sorted(name for trip in plan.trips for name in trip.batch_ids) == ["B1", "B2", "B3"]
    assert plan.metrics.order_count == 6


def test_the_ids_of_dropped_batches_are_not_used_again(solve, plan):
    whole = pickwave.next_problem(day("abcdefg"), plan, freeze_time=at(40))
    problem = pickwave.drop_finished_work(whole)
    assert [order.id for order in problem.orders] == ["g"]
    assert list(solve(problem).changes.new_batch_ids) == ["B004"]


@pytest.mark.parametrize(
    ("call", "field", "words"),
    [
        (lambda plan: pickwave.record_tour(plan, "B9", end_time=at(1)), "batch_id", "B9"),
        (lambda plan: pickwave.record_tour(plan, "B1", "X"), "warehouse_id", '"W"'),
        (lambda plan: pickwave.record_tour(plan, "B2", end_time=at(1)), "end_time", "is before"),
        (lambda plan: pickwave.record_trip(plan, "B1"), "batch_id", "no trip"),
        (lambda _: pickwave.record_picker_left(day(), "Anne", time=at(1)), "picker_id", '"Ann"'),
        (
            lambda plan: pickwave.next_problem(day(), plan, freeze_time=datetime(2026, 3, 16)),
            "freeze_time",
            "no time zone",
        ),
    ],
)
def test_a_faulty_record_names_its_argument(plan, call, field, words):
    with pytest.raises(pickwave.InvalidInputError) as raised:
        call(plan)
    (violation,) = raised.value.violations
    assert violation.field == field
    assert words in violation.description


@pytest.mark.parametrize(
    ("text", "expected"),
    [("23:30", 90), ("1:15", 195), ("21:45", -15), ("2026-03-17 00:10", 130), ("11:30 PM", 90)],
)
def test_a_typed_freeze_time_lies_in_the_night_shift(text, expected):
    problem = day()
    problem.time_zone = "Europe/Berlin"
    problem.start_time.FromDatetime(at(15 * 60))  # 22:00 there.
    freeze = pickwave.next_problem(problem, None, freeze_time=text).replanning.freeze_time
    assert minutes(freeze) - 15 * 60 == expected


def test_the_manuals_loop_for_a_wms_runs(client):
    """Orders arrive at minute 5, and the first tour ends at minute 13."""

    class Wms:
        def __init__(self):
            self.minute, self.sent = 0, []

        def ticks(self):
            for self.minute in (0, 5, 15, 60):
                yield at(self.minute)

        def tour_events(self):
            if self.minute == 15:
                times = {"start_time": at(0), "end_time": at(13)}
                yield SimpleNamespace(
                    batch_id=self.sent[0][0].batches[0].id, warehouse_id="W", **times
                )

        def problem(self):
            return day("abcd" if self.minute else "ab")

        def dispatch(self, plan, changes):
            self.sent.append((plan, changes))

    manual = (ROOT / "docs/replanning.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(def run_day.*?)```", manual, re.DOTALL)
    exec(code, names := {"pickwave": pickwave})
    names["run_day"](wms := Wms(), client)
    assert len(code.splitlines()) == 10
    assert [list(changes.new_order_ids) for _, changes in wms.sent[1:]] == [["c", "d"], [], []]
    assert list(tour_minutes(wms.sent[-1][0]).values()) == [(0, 13), (13, 23)]
