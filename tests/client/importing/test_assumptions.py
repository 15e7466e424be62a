"""Whatever is assumed and could change the plan is said."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.exports import ORDERS, SITE, imported, one_column, site_text


def local(timestamp):
    return f"{timestamp.ToDatetime() + timedelta(hours=1):%d %H:%M}"


@pytest.mark.parametrize(
    ("start", "header", "clock", "moment", "is_said"),
    [
        ("22:00", "Cut-off", "23:30", "16 23:30", False),
        ("22:00", "Cut-off", "02:00", "17 02:00", True),
        ("22:00", "Cut-off", "12:00 AM", "17 00:00", True),
        ("22:00", "Cut-off", "01:00Z", "17 02:00", True),
        ("22:00", "Cut-off", "21:00", "16 21:00", True),
        ("06:00", "Cut-off", "22:00", "16 22:00", False),
        ("00:30", "Cut-off", "23:30", "16 23:30", True),
        ("22:00", "Release", "01:00", "17 01:00", True),
        ("22:00", "Release", "21:00", "16 21:00", False),
        ("22:00", "Release", "09:00", "16 09:00", True),
        ("00:30", "Release", "23:30", "15 23:30", True),
    ],
)
def test_a_time_alone_around_midnight(start, header, clock, moment, is_said):
    result = imported(one_column(header, clock), start_time=f"2026-03-16 {start}")
    [order] = result.problem.orders
    assert local(order.release_time if header == "Release" else order.due_time) == moment
    assert ("a time alone" in str(result.warnings)) == is_said


def test_the_next_day_may_have_another_offset():
    [order] = imported(one_column("Due", "04:00"), start_time="2026-03-28 22:00").problem.orders
    assert order.due_time.ToJsonString() == "2026-03-29T02:00:00Z"


def test_pickers_and_trucks_may_come_after_midnight():
    site = site_text('[[trucks]]\ncapacity_batches = 1\navailable_time = "03:00"')
    site += "available_time = 00:30:00"
    result = imported(one_column("Qty", "1"), site, start_time="2026-03-16 22:00")
    assert local(result.problem.pickers[0].available_time) == "17 00:30"
    assert local(result.problem.trucks[0].available_time) == "17 03:00"
    assert result.warnings[0].startswith("site.toml, pickers[0].available_time: a time alone")


def test_a_stale_date_in_the_site_file_is_said():
    friday = one_column("Due", "2026-03-16 09:00", "2026-03-20 06:01", "2026-03-20 08:00")
    assert "the plan starts on Mon 2026-03-16 06:00 CET" in str(imported(friday).warnings)
    assert "stale" not in str(imported(friday, start_time="2026-03-16 06:00").warnings)
    assert "stale" not in str(imported(one_column("Due", "2026-03-16", "9999-12-31")).warnings)
    site = site_text() + 'available_time = "2026-03-16 08:00"'
    assert "its day has passed" in str(imported(friday, site, start_time="2026-03-20").warnings)


def test_orders_that_cannot_be_on_time_are_said():
    export = "Order,Bin,Qty,Release,Due\n1,A-1,1,,2026-03-16 00:00\n2,A-1,1,10:00,09:00"
    before_start, before_release = imported(export).warnings
    assert "1 of 2 orders are due before the start, Mon 2026-03-16 06:00 CET" in before_start
    assert before_release.endswith('before their release, and so are late in any plan ("2")')


def two_lines(header, first, second):
    return f"Order,Bin,Qty,{header}\n1,A-1,2,{first}\n2,A-2,3,{second}"


@pytest.mark.parametrize(
    ("role", "header", "cells"),
    [
        ("due_time", "Needed", ("2026-03-16 12:00", "2026-03-16 12:00")),
        ("due_time", "Truck leaves", ("11:00", "")),
        ("due_time", "Termin X", ("03/04/2026", "20260316")),
        ("sku", "Our item ref", ("MUG", "MUG")),
        ("sku", "Thing", ("MUG", "PAN")),
        ("release_time", "Stock ready from", ("08:00", "09:00")),
        ("priority", "Rush?", ("Y", "")),
        ("totes", "Cartons needed", ("2", "2")),
        ("warehouse", "Supplying depot", ("N", "S")),
    ],
)
def test_an_unread_column_that_may_matter_is_said_until_the_site_file_decides(role, header, cells):
    def warnings(top=""):
        found = imported(two_lines(header, *cells), site_text(top)).warnings
        return [each for each in found if f"no {role} column" in each]

    [warning] = warnings()
    assert f'one of "{header}", name it with columns.{role}' in warning
    assert not warnings(f"columns.{role} = false")


@pytest.mark.parametrize(
    ("header", "cell"), [("Created at", "2026-03-15"), ("Price", "46098.5"), ("Status", "Open")]
)
def test_an_unread_column_that_cannot_matter_is_not(header, cell):
    assert imported(two_lines(header, cell, cell)).warnings == ()


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        (two_lines("Status", "Open", "Cancelled"), 'row 3: "Status" is "Cancelled"'),
        (two_lines("On hold", "no", "yes"), 'row 3: "On hold" is "yes"'),
        (two_lines("Qty Shipped", "0", "1"), 'without "Qty Shipped"'),
        (two_lines("Due,Departure", "2026-03-16,09:00", "2026-03-16,"), 'without "Departure"'),
    ],
)
def test_a_column_that_contradicts_what_is_read_is_said(export, cause):
    assert cause in "\n".join(imported(export).warnings)


def test_the_result_tells_the_start_and_each_columns_role():
    result = imported(ORDERS.read_bytes(), SITE.read_bytes())
    assert result.start_time == datetime(2026, 3, 16, 5, tzinfo=UTC)
    assert result.start_time.hour == 6
    assert (result.columns["location"], result.columns["weight"]) == (
        ("Bin Location",),
        ("Weight (kg)",),
    )
    joined = imported("Order,Bin,Due Time,Due Date,Colour\n1,A-1,9:15,16/03/2026,red")
    assert joined.columns["due_time"] == ("Due Date", "Due Time")
    assert joined.unread_columns == ("Colour",)


@pytest.mark.parametrize(
    "unset", ["00.00.0000", "00000000", "0000-00-00 00:00:00", "0001-01-01", "NULL", "False"]
)
def test_a_date_that_is_not_set_is_no_deadline(unset):
    result = imported(f"Order;Bin;Qty;Due\n1;A-1;1;16.03.2026\n2;A-1;1;{unset}")
    assert [order.HasField("due_time") for order in result.problem.orders] == [True, False]
    assert result.warnings == ()


def test_a_day_beside_a_cut_off_without_one_is_said():
    [warning] = imported("Order,Bin,Qty,Ship Date,Cut-off\n1,A-1,1,2026-03-18,14:00").warnings
    assert 'read from column E ("Cut-off"), without "Ship Date"' in warning


def test_rows_that_put_goods_down_are_said():
    [warning] = imported("Action Type,Order,Bin,Qty\nTake,1,A-1,2\nPlace,1,B-1,2").warnings
    assert 'row 3: "Action Type" is "Place"' in warning
