"""A drafted site file imports the export that it was drafted from."""

import csv
import io
import tomllib

import pytest

import pickwave
from tests.support.exports import ORDERS, faults, imported, lines_of, named, positions_of


def draft(export):
    return pickwave.draft_site(named(export, "orders"))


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
    assert problem.start_time.seconds < min(order.due_time.seconds for order in problem.orders)
    assert all("# GUESS" in line for line in site.splitlines() if line.startswith(("aisle", "bay")))


@pytest.mark.parametrize(
    "shape",
    [
        *("{letter}-{bay:02}-{level}", "01-{aisle:02}-{bay:02}-{level}", "{letter}{bay}"),
        *("A{aisle:02}{bay:02}{level}04", "{aisle:02}{bay:02}{level:02}", "R{aisle}.{bay}.{level}"),
        *("WH/Stock/{letter}/{bay}", "A{letter} {bay}", "10{aisle}-{bay}-{level}"),
    ],
)
def test_aisles_and_bays_are_found_in_codes(shape):
    slots = {
        shape.format(letter="ABCDE"[aisle - 1], aisle=aisle, bay=bay, level=level): (aisle, bay)
        for aisle in range(1, 6)
        for bay in (1, 2, 12)
        for level in (1, 2)
    }
    export = "Order,Bin\n" + "".join(f"1,{code}\n" for code in slots)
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
