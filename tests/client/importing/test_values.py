"""Numbers, units and times in cells."""

from datetime import UTC, datetime

import pytest

from tests.support.exports import faults, imported, lines_of, one_column, site_text


def quantities(*cells, delimiter=";", top=""):
    export = one_column("Qty", *cells, delimiter=delimiter)
    return [line.quantity for line in lines_of(imported(export, site_text(top)))]


def due_times(*cells, top=""):
    orders = imported(one_column("Due", *cells), site_text(top)).problem.orders
    return [f"{order.due_time.ToDatetime():%Y-%m-%d %H:%M:%S}" for order in orders]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[(cell, 1234.5) for cell in ("1,234.5", "1.234,5", "1\xa0234,5", "1'234.5", "1.2345E3")],
        *[("0,250", 0.25), ("1.000.000", 1e6), ("1,00,000", 1e5), ("3 pcs", 3), (",5", 0.5)],
    ],
)
def test_a_number_with_one_reading(cell, value):
    assert quantities(cell) == [value]


def test_a_doubtful_number_is_settled_by_other_cells_or_by_the_setting():
    assert quantities("1.250", "2,5") == [1250, 2.5]
    assert quantities("1.250", "2.5") == [1.25, 2.5]
    assert quantities("1.250", delimiter=",") == [1.25]
    assert quantities("1,250", top='export.decimal_mark = "."') == [1250]
    assert faults(one_column("Qty", "1,250")) == [
        'orders, row 2, column C ("Qty"): "1,250" may be 1.25 or 1250; '
        'decide with export.decimal_mark = "." or ","'
    ]
    assert (
        "decimal_mark" in faults(one_column("Qty", "2.5"), site_text('export.decimal_mark=","'))[0]
    )


@pytest.mark.parametrize("cell", ["NaN", "inf", "1e999", "0", "-1", "", "1_000", "2 boxes", "#N/A"])
def test_a_quantity_is_never_made_up(cell):
    [fault] = faults(one_column("Qty", "1", cell))
    assert fault.startswith('orders, row 3, column C ("Qty"): ')


@pytest.mark.parametrize(
    ("header", "cell", "top", "kilograms"),
    [
        ("Weight", "5", "", 5),
        ("Weight", "500", 'export.weight_unit = "grams"', 0.5),
        ("Weight [lbs]", "10", 'export.weight_unit = "g"', 4.5359237),
        ("weight_g", "250", "", 0.25),
        ("Weight (kg)", "250 g", "", 0.25),
        ("Unit weight", "1.5", "", 6),
    ],
)
def test_weights(header, cell, top, kilograms):
    result = imported(f"Order,Bin,Qty,{header}\n1,A-1,4,{cell}", site_text(top))
    assert lines_of(result)[0].weight_kg == kilograms


def test_volumes():
    result = imported("Order,Bin,Qty,Unit volume (cm³)\n1,A-1,4,0.5")
    assert lines_of(result)[0].volume_m3 == 2e-6


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-17 14:30", "2026/3/17 2:30 pm", "17.03.26 14:30:00", "26-03-17 14:30"),
        *("17-MAR-2026 14:30", "March 17, 2026 at 2:30 PM", "20260317143000", "46098.6041666667"),
        *("2026-03-17T13:30:00.000Z", "2026-03-17 08:30 -0500", "2026-03-17 14:30 CET"),
        *("1773754200", "17/03/2026 14h30", "17-Mar-26 14:30"),
    ],
)
def test_spellings_of_one_moment(cell):
    assert due_times(cell) == ["2026-03-17 13:30:00"]


def test_a_day_is_released_at_its_start_and_due_at_its_end():
    order = imported("Order,Bin,Released,Due\n1,A-1,2026-07-01,2026-07-01").problem.orders[0]
    assert order.release_time.ToJsonString() == "2026-06-30T22:00:00Z"
    assert order.due_time.ToJsonString() == "2026-07-01T21:59:59Z"
    assert due_times("2026-07-01 00:00", "9999-12-31")[0] == "2026-06-30 22:00:00"


def test_a_date_column_and_a_time_column_are_joined():
    result = imported("Order,Bin,Due Time,Due Date\n1,A-1,9:15,17/03/2026")
    assert result.problem.orders[0].due_time.ToJsonString() == "2026-03-17T08:15:00Z"


def test_a_doubtful_date_is_settled_by_other_cells_or_by_the_setting():
    assert due_times("03/04/2026", "13/04/2026")[0].startswith("2026-04-03")
    assert due_times("03/04/2026", "04/13/2026")[0].startswith("2026-03-04")
    assert due_times("04/04/2026")[0].startswith("2026-04-04")
    assert due_times("03/04/2026", top='export.date_order = "day-first"')[0] > "2026-04"
    assert faults(one_column("Due", "03/04/2026", "03/04/2026")) == [
        'orders, row 2, column C ("Due"): "03/04/2026" may be 3 April 2026 or 4 March 2026; '
        'decide with export.date_order = "day-first" or "month-first" (also in row 3)'
    ]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/04/2026", "04/13/2026"], "different orders"),
        (["2026-10-25 02:30"], "clocks change"),
        (["2026-03-29 02:30"], "clocks change"),
        (["2026-03-17 14:30 IST"], "not the site's"),
        *[([cell], "not a date") for cell in ("31/02/2026", "March 2026", "17 March", "3", "asap")],
    ],
)
def test_a_time_is_never_made_up(cells, cause):
    assert cause in faults(one_column("Due", *cells))[0]


def test_a_local_time_needs_the_zone():
    site = site_text().split("\n", 2)[2]
    assert "set time_zone" in faults(one_column("Due", "2026-03-17 14:30"), site)[0]
    assert not imported(one_column("Due", "2026-03-17 14:30Z"), site).problem.HasField("start_time")


@pytest.mark.parametrize("start", ["2026-05-04 07:00", datetime(2026, 5, 4, 5, tzinfo=UTC)])
def test_times_of_day_move_with_the_start(start):
    site = site_text() + "available_time = 08:00:00"
    problem = imported(one_column("Due", "09:00"), site, start_time=start).problem
    assert problem.start_time.ToJsonString() == "2026-05-04T05:00:00Z"
    assert problem.pickers[0].available_time.ToJsonString() == "2026-05-04T06:00:00Z"
    assert problem.orders[0].due_time.ToJsonString() == "2026-05-04T07:00:00Z"


def test_priorities_are_weights_or_words():
    numbered = imported(one_column("Priority", "1", "2,5"))
    assert [order.priority for order in numbered.problem.orders] == [1, 2.5]
    assert "higher number counts as more urgent" in str(numbered.warnings)
    ranked = imported(one_column("Priority", "1", "Low"), site_text("[priorities]\n1=9\nlow=0.5"))
    assert [order.priority for order in ranked.problem.orders] == [9, 0.5]
    assert "[priorities]" in faults(one_column("Priority", "High"))[0]


def test_ids_that_a_program_has_changed():
    assert "has rounded this id" in faults(one_column("SKU", "4.00638E+12"))[0]
    assert [x.sku for x in lines_of(imported(one_column("SKU", "12.0", "13.0")))] == ["12", "13"]
    assert [x.sku for x in lines_of(imported(one_column("SKU", "1.0", "1.1")))] == ["1.0", "1.1"]
