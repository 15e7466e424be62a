"""Every row becomes a line, a fault or a warning."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pickwave
from tests.support.exports import SITE, faults, imported, lines_of, one_column, site_text


def test_all_faults_come_at_once_with_row_and_column():
    export = """Open orders

Order,Line,Bin,Qty,Due
1,1,A-1,two,09:00
1,1,A-9,1,10:00
,1,A-1,1,
2,1,DOCK,1,soon
3,1,A-1,1,09:00,extra
4,1,DOCK,1,
"""
    found = faults(export)
    assert sorted(fault.partition(": ")[0] for fault in found) == [
        'orders, row 4, column D ("Qty")',
        'orders, row 5, column B ("Line")',
        'orders, row 5, column C ("Bin")',
        'orders, row 5, column E ("Due")',
        'orders, row 6, column A ("Order")',
        'orders, row 7, column C ("Bin")',
        'orders, row 7, column E ("Due")',
        "orders, row 8",
    ]
    assert 'does not match location_pattern "{aisle}-{bay}" (also in row 9)' in str(found)


def test_an_orders_rows_may_lie_apart_and_state_its_values_once():
    export = "Order,Bin,Totes\n1,A-1,\n2,A-2,\n1,A-3,2\n1,A-3,"
    first, second = imported(export).problem.orders
    assert [line.location_id for line in first.lines] == ["A-1", "A-3", "A-3"]
    assert (first.totes, second.HasField("totes")) == (2, False)


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        ('Order,Bin,Note\n1,A-1,"12 pipe\n2,A-1,x\n3,A-1,6" pipe\n', "row 2: a quotation mark"),
        ('Order,Bin,Note\n1,A-1,"x\n' + "2,A-1,x\n" * 20_000, "row 2 has a cell of over"),
        ("1,A-1\nOrder,Bin\n2,A-2", "row 1: it looks like data"),
        ("Order,Bin,Qty,PCS\n1,A-1,1,2", 'choose with columns.quantity = "Qty"'),
        ("Order,Bin,Bin\n1,A-1,A-2", "rename all but one"),
        ("Order,Where\n1,A-1", 'among "Order", "Where"; name its column in the site file'),
        ("", "it is empty"),
        ('{"orders": []}', "it is JSON"),
        ("<html><table></table></html>", "it is a web page"),
        (bytes(range(256)) * 4, "binary data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it again as XLSX"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_misshapen_file_is_refused_with_its_cause(export, cause):
    [fault] = faults(export)
    assert cause in fault


def test_a_line_break_in_a_cell_keeps_the_spreadsheets_row_numbers():
    [fault] = faults('Order,Note,Bin\n1,"ring twice,\nthen wait",A-1\n2,,\n')
    assert fault.startswith("orders, row 3, ")


def test_what_is_left_out_is_told():
    export = """Week 12
Order,Bin,Qty,Status
1,A-1,1,open
2,A-1,1,shipped
Order,Bin,Qty,Status
3,A-1,0,OPEN
Total,,2,
"""
    site = site_text('[export]\nkeep_rows = { status = "Open" }\ndrop_rows = { Qty = [0, ""] }')
    result = imported(export, site)
    assert [order.id for order in result.problem.orders] == ["1"]
    assert result.warnings == (
        "orders, row 1: left out as a title above the header",
        "orders, row 5: left out as a repeat of the header",
        "orders, row 7: left out as a total",
        "orders: export.keep_rows leaves out 1 of 3 rows (row 4)",
        "orders: export.drop_rows leaves out 1 of 2 rows (row 6)",
    )


def test_an_order_may_be_called_total():
    assert imported("Order,Bin\nTotal,A-1").problem.orders[0].id == "Total"


def test_a_column_that_would_matter_is_missed_aloud():
    site = site_text() + "capacity = { weight_kg = 9 }"
    quantity, weight = imported(one_column("Amount", "5"), site).warnings
    assert 'each line counts as one unit; if it is one of "Amount"' in quantity
    assert "capacity.weight_kg has no effect" in weight
    assert "row 3: an empty weight counts as 0" in str(
        imported(one_column("Weight", "5", ""), site).warnings
    )


def test_columns_can_be_named_joined_filled_down_and_ignored():
    site = site_text(
        'export.fill_down = true\n[columns]\norder = "job"\nlocation = ["Row", "Rack"]\n'
        "quantity = false"
    )
    result = imported("Order,JOB,Row,Rack,Qty\nx,7,B,02,n/a\ny,,A,03,n/a", site)
    assert [order.id for order in result.problem.orders] == ["7"]
    assert [line.location_id for line in lines_of(result)] == ["B-02", "A-03"]
    assert 'columns.order names "job", but' in faults("Order,Row,Rack\n1,A,1", site)[0]


def test_destinations_come_from_the_site_or_on_request_from_the_export():
    export = one_column("Route", "north", "South")
    two = '[[destinations]]\nid = "NORTH"\n[[destinations]]\nid = "SOUTH"'
    orders = imported(export, site_text(two)).problem.orders
    assert [order.destination_id for order in orders] == ["NORTH", "SOUTH"]
    assert "a batch may mix them" in str(imported(export).warnings)
    asked = imported(export, site_text('columns.destination = "Route"')).problem
    assert [each.id for each in asked.destinations] == ["north", "South"]
    assert len(faults(one_column("Route", "east", ""), site_text(two))) == 2
    assert "columns.destination" in faults("Order,Bin\n1,A-1", site_text(two))[0]


def test_skipping_leaves_faults_in_their_orders_for_validation():
    result = imported("Order,Bin,Qty\n1,A-1,two\n2,DOCK,1\n3,A-2,1", skip_invalid_orders=True)
    assert math.isnan(lines_of(result)[0].quantity)
    assert lines_of(result)[1].location_id == "DOCK"
    assert list(result.problem.warehouses[0].locations)[-1].id == "A-2"
    assert [warning[:13] for warning in result.warnings] == ["orders, row 2", "orders, row 3"]
    assert faults(one_column("Due", "soon"), skip_invalid_orders=True)


def test_a_violation_is_traced_to_rows():
    result = imported("Order,Bin\n1,A-1\n2,A-2\n\n1,A-2")
    expected = {
        "problem.orders[0]": [2, 5],
        "problem.orders[0].lines[1].quantity": [5],
        "problem.warehouses[0].locations[1].position.y": [3, 5],
        "problem.pickers": [],
    }
    assert {path: result.rows_of(pickwave.Violation(field=path)) for path in expected} == expected


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "orders.csv").open("wb") as file:
        file.truncate(101 << 20)
    with pytest.raises(pickwave.InvalidInputError, match="limit of 100 MB"):
        pickwave.import_orders(tmp_path / "orders.csv", site=SITE)


CELLS = st.sampled_from(["", "1", "A-1", "2,5", "03/04/26", "9:00"]) | st.text(
    '0123456789.,:/-+eE "\n;TZapmMar', max_size=12
)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), max_size=3))
def test_any_cells_give_every_line_or_a_clear_error(rows):
    quoted = [[f'"{cell.replace(chr(34), chr(34) * 2)}"' for cell in row] for row in rows]
    export = "Order,Bin,Weight,Release,Totes\n" + "".join(f"1,A-1,{','.join(r)}\n" for r in quoted)
    try:
        result = imported(export)
    except pickwave.InvalidInputError as error:
        places = [violation.field for violation in error.violations]
    else:
        places = []
        assert len(lines_of(result)) == len(rows)
    assert all(place.startswith("orders, row ") for place in places)
