"""The carriers' cut-offs in the site file, which become due times."""

import pytest

from tests.support.exports import faults
from tests.support.shifts import EXPORT, MONDAY, planned, shown, site_with

CARRIERS = """
[[cut_offs]]
where = { Carrier = "DHL", Service = "express" }
time = "09:00"
[[cut_offs]]
where = { Carrier = ["DHL", "UPS"] }
time = ["3 pm", 11:00:00]
days = "Mon-Fri"
lead_time = "30 min"
"""
SITE = site_with("", top=CARRIERS)


def export(*orders):
    """Each order is its carrier, service, release and due time, as far as it has them."""
    rows = (f"{at},A-1,1,{each}{',' * (3 - each.count(','))}" for at, each in enumerate(orders))
    return "\n".join(["Order,Bin,Qty,Carrier,Service,Release,Due", *rows])


def dues(result, form="%a %H:%M"):
    return [shown(order, "due_time", form) for order in result.problem.orders]


def test_an_order_takes_the_first_section_that_fits_it():
    result = planned(SITE, export=export("dhl,Express", "DHL,standard", "UPS,express"))
    assert dues(result) == ["Mon 09:00", "Mon 11:00", "Mon 11:00"]
    assert result.cut_offs == ("Mon 09:00 for 1 order, Mon 11:00 for 2 orders",)
    assert (result.warnings, result.unread_columns) == ((), ())


@pytest.mark.parametrize(
    ("start", "release", "due"),
    [
        ("16 10:55", "", "Mon 11:00"),
        ("16 11:00", "", "Mon 15:00"),
        ("16 15:30", "", "Tue 11:00"),
        ("20 15:30", "", "Mon 11:00"),
        ("16 06:00", "10:30", "Mon 11:00"),
        ("16 06:00", "10:31", "Mon 15:00"),
        ("16 10:55", "10:40", "Mon 15:00"),
        ("16 06:00", "2026-03-10 08:00", "Mon 11:00"),
        ("16 06:00", "9999-12-31", None),
    ],
)
def test_it_is_the_first_cut_off_after_the_start_and_the_release(start, release, due):
    assert dues(planned(SITE, f"2026-03-{start}", export(f"UPS,,{release}"))) == [due]


def test_the_exports_hour_stands_and_a_day_alone_takes_its_last_cut_off():
    cells = (f"{MONDAY} 13:15", "12:00", "2026-03-17", "2026-03-22", "9999-12-31")
    result = planned(SITE, export=export(*(f"UPS,,,{cell}" for cell in cells)))
    assert dues(result)[:4] == ["Mon 13:15", "Mon 12:00", "Tue 15:00", "Fri 15:00"]
    assert result.problem.orders[4].due_time.ToDatetime().year == 9999


def test_a_cut_off_that_has_gone_on_an_orders_day_is_warned_of():
    result = planned(SITE, f"{MONDAY} 16:00", export(f"UPS,,,{MONDAY}"))
    assert dues(result) == ["Mon 15:00"]
    assert "late in any plan" in result.warnings[0]


def test_an_order_that_nothing_fits_is_warned_of_until_a_section_takes_the_rest():
    result = planned(SITE, export=export("GLS", "GLS,,,12:00"))
    assert dues(result) == [None, "Mon 12:00"]
    [warning] = result.warnings
    assert 'none fits 1 order without a due time, which can then never be late ("0")' in warning
    rest = site_with("", top=CARRIERS + '[[cut_offs]]\ntime = "17:00"')
    assert dues(planned(rest, export=export("GLS"))) == ["Mon 17:00"]


def test_an_export_needs_no_column_of_times():
    result = planned(site_with("", top='[[cut_offs]]\ntime = "02:00"'), f"{MONDAY} 22:00")
    assert (dues(result), result.warnings) == (["Tue 02:00"], ())


@pytest.mark.parametrize("top", ["", 'export.drop_rows = { Qty = "9" }'])
def test_the_carrier_may_stand_on_one_row_even_if_a_filter_drops_it(top):
    text = "Order,Bin,Qty,Carrier,Service\n1,A-1,9,UPS,\n1,A-2,1,,"
    assert dues(planned(site_with("", top=top + CARRIERS), export=text)) == ["Mon 11:00"]


@pytest.mark.parametrize(
    ("start", "due", "note"),
    [("2026-03-28 22:00", "03:00 CEST", "skip"), ("2026-10-24 22:00", "02:30 CEST", "twice")],
)
def test_a_cut_off_in_a_clock_change_is_the_earlier_reading(start, due, note):
    result = planned(site_with("", top='[[cut_offs]]\ntime = "02:30"'), start)
    assert dues(result, "%H:%M %Z") == [due]
    assert note in result.cut_offs[1]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("", "cut_offs[0].time: it is missing"),
        ("time = []", "cut_offs[0].time: it is empty"),
        ("time = 15", 'cut_offs[0].time: expected a time of day, such as "15:00"'),
        ('time = "15:00"\nlead_time = "999 h"', "cut_offs[0].lead_time: it is over a week"),
        ('time = "15:00"\nwhere.Via = "x"', 'cut_offs[0].where names "Via", but the headers are'),
    ],
)
def test_a_fault_names_its_key_and_its_mend(settings, cause):
    [fault] = faults(EXPORT, site_with("", top=f"[[cut_offs]]\n{settings}"))
    assert cause in fault


def test_a_carriers_column_is_not_proposed_for_another_role():
    text = "Order,Bin,Qty,Carrier\n1,A-1,1,DHL Parcel\n2,B-2,1,UPS Ground"
    top = '[[cut_offs]]\nwhere.Carrier = ["DHL Parcel", "UPS Ground"]\ntime = "09:00"'
    site = site_with("", top=top)
    assert planned(site, export=text).warnings == ()


def test_a_start_at_the_end_of_the_calendar_is_refused():
    [fault] = faults(export("UPS"), SITE, start_time="0001-01-01 06:00")
    assert "start_time: its year is out of range" in fault
