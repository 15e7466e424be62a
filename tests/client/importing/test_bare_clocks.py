"""A time needs no colon, and a day is never taken for one."""

from datetime import timedelta

import pytest

import pickwave
from tests.support.exports import faults, imported, named, one_column


def dues(result):
    moments = (order.due_time.ToDatetime() + timedelta(hours=1) for order in result.problem.orders)
    return [f"{moment:%d %H:%M}" for moment in moments]


@pytest.mark.parametrize(
    "cells",
    [
        *[("1530", "900"), ("1530", "0900"), ("15.30", "9.00"), ("153000", "90000")],
        *[("15h30", "9h"), ("15 h 30", "9 Uhr"), ("15.30 Uhr", "09.00h")],
        ("2026-03-16 1530", "16.03.2026 0900"),
    ],
)
def test_spellings(cells):
    assert dues(imported(one_column("Due", *cells))) == ["16 15:30", "16 09:00"]


def test_the_reading_is_said():
    result = imported(one_column("Due Time", "63000", "71500"))
    assert dues(result) == ["16 06:30", "16 07:15"]
    assert "63000 is read as the time of day 06:30," in result.warnings[0]


@pytest.mark.parametrize("clock", ["1405", "140500", "14.05"])
def test_beside_a_date(clock):
    export = f"Order;Bin;Due Date;Due Time\n1;A-1;17.03.2026;{clock}"
    assert dues(imported(export)) == ["17 14:05"]


@pytest.mark.parametrize("cell", ["16.03", "1603", "160326", "1575", "15.3"])
def test_what_may_be_a_day_or_a_number_is_refused(cell):
    assert faults(one_column("Due", cell))


def test_a_serial_number_stays_a_day():
    [order] = imported(one_column("Due Time", "45900")).problem.orders
    assert order.due_time.ToJsonString().startswith("2025-08-31")


def test_an_unread_column_of_them_is_named():
    assert '"Departure"' in str(imported(one_column("Departure", "1530")).warnings)
    export = "Order;Bin;Due Date;WAUHR\n1;A-1;20260316;140000"
    assert 'without "WAUHR"' in str(imported(export).warnings)
    assert 'GUESS: read without "WAUHR"' in pickwave.draft_site(named(export, "orders"))


@pytest.mark.parametrize(
    ("export", "is_said"),
    [
        (one_column("Due", "2026-03-17 00:00:00", "2026-03-18 00:00:00"), True),
        (one_column("Due", "2026-03-17 00:00:00", "2026-03-17 09:00:00"), False),
        ("Order;Bin;Due Date;Due Time\n1;A-1;20260317;000000\n2;A-1;20260317;140000", True),
    ],
)
def test_a_midnight_that_may_mean_the_whole_day_is_said(export, is_said):
    result = imported(export)
    assert dues(result)[0] == "17 00:00"
    assert ("the start of its day" in str(result.warnings)) == is_said
