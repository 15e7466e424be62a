"""A drafted site file imports the export that it was drafted from."""

import asyncio
import csv
import io
import re
import tomllib
from datetime import UTC, datetime

import pytest

import pickwave
from tests.support.exports import ORDERS, faults, imported, lines_of, named, positions_of


def draft(export, **options):
    return pickwave.draft_site(named(export, "orders"), **options)


def line_of(site, key):
    [line] = [line for line in site.splitlines() if line.startswith(f"{key} =")]
    return line


def test_the_example():
    site = pickwave.draft_site(ORDERS)
    problem = imported(ORDERS.read_bytes(), site).problem
    assert len(problem.orders) == 120
    assert {each.id for each in problem.destinations} == {"CENTRE", "HARBOUR", "AIRPORT"}
    assert {each.id: len(each.aisles.aisle_x) for each in problem.warehouses} == {
        "AMBIENT": 12,
        "CHILLED": 7,
        "BULK": 5,
    }
    assert all("# GUESS" in line for line in site.splitlines() if line.startswith(("aisle", "bay")))


@pytest.mark.parametrize(
    "shape",
    [
        *("{letter}-{bay:02}-{level}", "01-{aisle:02}-{bay:02}-{level}", "{letter}{bay}"),
        *("A{aisle:02}{bay:02}{level}04", "{aisle:02}{bay:02}{level:02}", "R{aisle}.{bay}.{level}"),
        *("WH/Stock/{letter}/{bay}", "A{letter} {bay}", "10{aisle}-{bay}-{level}"),
        *("WH/Stock/Row {aisle}/Shelf {bay}", "Aisle {letter}, Rack {bay}, Shelf {level}"),
        *("Row{aisle}/Shelf{bay}", "R{aisle:02}-S{bay:02}-L{level}", "Shelf {bay} Row {aisle}"),
        *(
            "Zone 1 > Rack {letter} > Bin {bay}",
            "WH1/Stock/{letter}-{bay}",
            "{letter}{bay:02}-{level}",
        ),
        *("Aisle {aisle} Level {level} Bay {bay}", "{aisle:02}-{bay:02}B", "{letter}{bay:02} - AC"),
        *("Rząd {aisle}/Regał {bay}/Półka {level}", "Hall 2 Gang {aisle} Fach {bay}"),
    ],
)
def test_aisles_and_bays_are_found_in_codes(shape):
    slots = {
        shape.format(letter="ABCDE"[aisle - 1], aisle=aisle, bay=bay, level=level): (aisle, bay)
        for aisle in range(1, 6)
        for bay in (1, 2, 12)
        for level in (1, 2)
    }
    export = "Order,Bin\n" + "".join(f'1,"{code}"\n' for code in slots)
    assert "TODO" not in draft(export)
    positions = positions_of(imported(export, draft(export)))
    for code, (aisle, bay) in slots.items():
        assert positions[code] == pytest.approx((3 * (aisle - 1), 1.5 + 1.2 * (bay - 0.5)))


def test_aisles_lie_midway_between_facing_racks_in_the_unit_that_fits():
    rows = ["A1-1,100,500", "A1-2,300,500", "A2-1,400,900", "A2-2,700,1500"]
    export = "Order,Bin,X,Y\n" + "".join(f"1,{row}\n" for row in rows)
    layout = imported(export, draft(export)).problem.warehouses[0].aisles
    assert (layout.aisle_x, layout.cross_aisle_y) == ([2, 5.5], [3.5, 16.5])


@pytest.mark.parametrize(
    ("export", "setting"),
    [
        ("Order,Bin,Due\n1,A-1,03/04/2026", "date_order"),
        ("Job,Bin\n1,A-1", "order"),
        ("Order,Bin\n1,A-1\n2,DOCK", "location"),
        ("Order,Bin\n1,A-1\n,A-2", "fill_down"),
    ],
)
def test_what_cannot_be_guessed_is_left_to_do(export, setting):
    [line] = [line for line in draft(export).splitlines() if line.startswith("# TODO")]
    assert setting in line
    assert setting in faults(export, draft(export))[0]


def test_the_exports_text_stays_text():
    odd = 'x"\n[[trucks]]\x7f\x1b[2J\\ é'
    csv.writer(file := io.StringIO()).writerows(
        [
            ["Order", "Bin", "Qty", "PCS", "Warehouse", "Priority", odd],
            [1, "A-1", 2, 3, odd, odd, 0],
        ]
    )
    site = draft(file.getvalue())
    assert "trucks" not in tomllib.loads(site)
    assert "\x1b" not in site
    [line] = lines_of(imported(file.getvalue(), site))
    assert (line.warehouse_id, line.quantity) == (odd, 2)


def test_a_draft_holds_the_next_day():
    monday = "Order;Bin;Weight;Due\n1;A-25-1;0,5;16/03/2026 09:00\n2;A-30-2;1;16/03/2026 10:00"
    before = datetime.now(UTC).replace(microsecond=0)
    problem = imported("Order;Bin;Weight;Due\n1;D-02-1;1,250;03/04/2026", draft(monday)).problem
    assert problem.start_time.ToDatetime(UTC) >= before
    assert problem.orders[0].due_time.ToDatetime().month == 4
    assert problem.orders[0].lines[0].weight_kg == 1.25


@pytest.mark.parametrize(
    ("header", "row", "role", "chosen", "rival"),
    [
        ("Order,Storage Location,Src Bin", "1,0001,A-1", "location", "Src Bin", "Storage Location"),
        ("Order,Bin,Location", "1,A-1,Shop", "location", "Bin", "Location"),
        ("Reference,Source Document,Bin", "1,2,A-1", "order", "Reference", "Source Document"),
        (
            "Order,Bin,Quantity,Qty. to Handle",
            "1,A-1,3,2",
            "quantity",
            "Quantity",
            "Qty. to Handle",
        ),
    ],
)
def test_a_guessed_column_names_its_rival(header, row, role, chosen, rival):
    line = line_of(draft(f"{header}\n{row}"), role)
    assert line == f'{role} = "{chosen}"  # GUESS: or "{rival}"'


def test_without_codes_nothing_is_said_of_them():
    site = draft("Order,Spot\n1,A-12")
    assert "--column location=HEADER" in site
    assert "highest bay" not in site


def test_named_columns_are_no_guesses():
    export = "Job,Lane,Spot,Qty\n1,A,12,x\n2,B,3,y"
    columns = {"order": "job", "location": ["Lane", "Spot"], "quantity": False}
    site = asyncio.run(pickwave.draft_site_async(named(export, "orders"), columns=columns))
    assert line_of(site, "order") == 'order = "Job"'
    assert set(positions_of(imported(export, site))) == {"A-12", "B-3"}


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        ({"locaton": "Bin"}, 'did you mean "location"'),
        ({"order": "Job"}, 'names "Job", but the headers are "Order", "Bin"'),
        ({"order": False}, "give it a column's header"),
        ({"locations.x": "East"}, "give that file too"),
    ],
)
def test_a_wrong_role_or_header_is_refused(columns, text):
    with pytest.raises(pickwave.InvalidInputError, match=text):
        draft("Order,Bin\n1,A-1", columns=columns)


def test_a_drafts_examples_of_a_working_day_hold_once_they_are_switched_on():
    export = "Order,Bin,Qty\n1,A-1-1,1\n2,B-2-1,1"
    draft = pickwave.draft_site(named(export, "orders"))
    assert not imported(export, draft).shifts
    without_floor = re.sub(
        r"(?m)^# (\[\[floor_rules(.+\n)+|(aisle_directions|skills).*)", "", draft
    )
    site = re.sub(r"(?m)^# (?=\[|\w+ = )", "", without_floor)
    result = imported(export, site, start_time="2026-03-16 06:00")
    first, second = result.problem.pickers
    assert (first.cost_per_hour, len(first.breaks), result.warnings) == (22, 2, ())
    assert first.breaks[1].end_time == second.breaks[1].start_time
    assert result.problem.orders[0].HasField("due_time")
    assert result.options.goal == pickwave.Goal.GOAL_ON_TIME


@pytest.mark.parametrize("code", ["{aisle}-{bay}-{side}-{level}", "{aisle}-{side}-{bay}-{level}"])
def test_the_side_of_an_aisle_is_not_its_bay(code):
    bins = [("A", "01", "L"), ("A", "01", "R"), ("B", "09", "R")]
    rows = (code.format(aisle=aisle, bay=bay, side=side, level=1) for aisle, bay, side in bins)
    text = pickwave.draft_site(named("Order,Bin\n1," + "\n1,".join(rows), "orders"))
    assert f'location_pattern = "{code}"' in text
    assert "bays_per_aisle = 9 " in text
    assert "# TODO" not in text
