"""Wages, shifts and breaks: what is refused, what gets a warning, and what the paper lacks."""

from math import nan

import pytest

import pickwave
from pickwave.v1.planner_service_pb2 import ValidateRequest
from pickwave_service.runtime.requests.problem import check_request

START_S, DAY_S = 1_800_000_000, 86_400
UNREADABLE = {"nanos": -1}


def at(seconds):
    return {"seconds": START_S + seconds}


def pause(start_s, end_s):
    return {"start_time": at(start_s), "end_time": at(end_s)}


def verdict(picker=(), options=None, **fields):
    line = {"warehouse_id": "W", "location_id": "L"}
    problem = pickwave.Problem(
        start_time=at(0),
        warehouses=[{"id": "W", "locations": [{"id": "L"}], "matrix": {"distances_m": [0] * 4}}],
        orders=[{"id": name, "lines": [line], "due_time": at(60)} for name in "AB"],
        pickers=[{"id": "Ann", "warehouse_id": "W", **dict(picker)}],
        **fields,
    )
    return check_request(ValidateRequest(problem=problem, options=options), 0)[0]


@pytest.mark.parametrize(
    ("picker", "field", "reason"),
    [
        ({"cost_per_hour": -1}, "cost_per_hour", "OUT_OF_RANGE"),
        ({"cost_per_hour": nan}, "cost_per_hour", "NOT_FINITE"),
        ({"shift_end_time": UNREADABLE}, "shift_end_time", "OUT_OF_RANGE"),
        ({"breaks": [pause(0, 5), pause(9, 8)]}, "breaks[1].end_time", "OUT_OF_RANGE"),
        ({"breaks": [{"start_time": at(5)}]}, "breaks[0].end_time", "MISSING_VALUE"),
        ({"breaks": [{"end_time": at(5)}]}, "breaks[0].start_time", "MISSING_VALUE"),
        (
            {"breaks": [pause(0, 5) | {"end_time": UNREADABLE}]},
            "breaks[0].end_time",
            "OUT_OF_RANGE",
        ),
        ({"breaks": [pause(0, 2 * 10**9)]}, "breaks[0].end_time", "OUT_OF_RANGE"),
        ({"breaks": [pause(0, 5)] * 101}, "breaks", "LIMIT_EXCEEDED"),
    ],
)
def test_a_fault_names_its_field_and_its_picker(picker, field, reason):
    (fault,) = verdict(picker).violations
    assert (fault.field, fault.reason.name) == (f"problem.pickers[0].{field}", reason)
    assert "'Ann'" in fault.description


def test_an_unreadable_next_shift_is_refused():
    (fault,) = verdict(scoring={"next_shift_time": UNREADABLE}).violations
    assert fault.field == "problem.scoring.next_shift_time"


def test_breaks_may_overlap_be_empty_and_lie_outside_the_shift():
    breaks = [pause(50, 70), pause(40, 60), pause(5, 5), pause(-90, -30), pause(900, 950)] * 20
    found = verdict(
        {"breaks": breaks, "shift_end_time": at(100)}, scoring={"next_shift_time": at(100)}
    )
    assert (found.violations, found.warnings) == ((), ())


@pytest.mark.parametrize(
    ("picker", "next_shift_s", "words"),
    [
        ({"shift_end_time": at(-60)}, None, "not after the problem's start_time"),
        ({"shift_end_time": at(60), "available_time": at(90)}, None, "after its available_time"),
        ({"shift_end_time": at(60)}, 30, "is after scoring.next_shift_time"),
        ({}, 30, "no picker has a shift_end_time"),
        ({"shift_end_time": at(365 * DAY_S)}, None, "365 days after"),
        ({"shift_end_time": at(60)}, 365 * DAY_S, "365 days after"),
        ({"breaks": [pause(-40 * DAY_S, -40 * DAY_S + 5)] * 2}, None, "40 days before"),
    ],
)
def test_a_likely_mistake_is_one_warning_and_no_error(picker, next_shift_s, words):
    found = verdict(picker, scoring=next_shift_s and {"next_shift_time": at(next_shift_s)})
    (warning,) = found.warnings
    assert words in warning
    assert not found.violations


def test_too_few_batches_are_refused_only_where_nothing_can_be_deferred():
    batching = {"max_orders": 1, "max_batches": 1}
    assert verdict(batching=batching).violations
    assert not verdict({"shift_end_time": at(60)}, batching=batching).violations


@pytest.mark.parametrize("method", ["METHOD_PAPER_BENDERS", "METHOD_PAPER_MILP"])
def test_the_papers_methods_decline_by_name_what_they_do_not_model(method):
    day = {"cost_per_hour": 20, "shift_end_time": at(60), "breaks": [pause(5, 9)]}
    for field, value in day.items():
        (fault,) = verdict({field: value}, {"method": method}).violations
        assert (fault.field, fault.reason.name) == ("options.method", "NOT_MODELLED")
        assert [name for name in day if name in fault.description] == [field]
    (fault,) = verdict(options={"method": method, "goal": "GOAL_ON_TIME"}).violations
    assert fault.field == "options.goal"
    assert not verdict(options={"method": method}).violations
