"""A list whose columns are aligned with spaces is read by where its cells stand."""

import pytest

import pickwave
from tests.support.exports import faults, imported, lines_of, named, site_text

PAGES = """Acme, north      Open picks 16.03.2026          Page 1

Delivery  Material  Description       Storage Bin    Qty UoM
--------  --------  ----------------  -----------  ----- ---
8001      M-1       Bolt M8, zinc     A-1              2 PC
8001      M-2                         A-2             13 PC
Total for order 8001                                  15
\fAcme, north      Open picks 16.03.2026          Page 2

Delivery  Material  Description       Storage Bin    Qty UoM
--------  --------  ----------------  -----------  ----- ---
8002      M-3       Nut  M8           B-3          12000 PC
============================================================
Total                                              12015
*** End of report ***
"""
TOP = "Order  SKU  Description  Bin  Qty  Totes\nSO-1   a    Mug          A-1    2      1\n"


def picks(result):
    orders = result.problem.orders
    return [(o.id, x.sku, x.location_id, x.quantity) for o in orders for x in o.lines]


def test_a_list_of_two_pages():
    result = imported(PAGES, site_text('pick_lists.columns = ["Description"]'))
    assert picks(result) == [
        ("8001", "M-1", "A-1", 2),
        ("8001", "M-2", "A-2", 13),
        ("8002", "M-3", "B-3", 12000),
    ]
    assert lines_of(result)[0].attributes[0].value == "Bolt M8, zinc"
    assert "orders, rows 7, 14: left out as a total" in result.warnings


def test_init_reads_it():
    assert 'location = "Storage Bin"' in pickwave.draft_site(named(PAGES, "list.txt"))


def test_full_cells_with_one_space_between_them():
    export = "Order SKU   Bin Qty\n----- ----- --- ---\nSO-11 MUG-1 A-1 120\nSO-2  PAN   B-2   3"
    assert picks(imported(export)) == [("SO-11", "MUG-1", "A-1", 120), ("SO-2", "PAN", "B-2", 3)]


def test_group_rows_give_their_order():
    export = "Order   SKU   Bin   Qty\nSO-4 (2)\n        a     A-1     2\n        b     A-2     3"
    assert picks(imported(export)) == [("SO-4", "a", "A-1", 2), ("SO-4", "b", "A-2", 3)]


def test_a_long_cell_that_shifts_the_others():
    export = f"{TOP}SO-2   b    A very long description  A-2    3      1"
    assert picks(imported(export))[1] == ("SO-2", "b", "A-2", 3)


@pytest.mark.parametrize(
    "export",
    [
        f"{TOP}SO-2   b    A very long description  A-2    3",
        f"{TOP}SO-2   b    Long enough, it is  A-2    3      1",
        "   Order  Bin\n   SO-1   A-1\n7  SO-2   A-2",
    ],
)
def test_a_row_that_does_not_fit_the_headers_is_refused(export):
    assert faults(export)[0].startswith("orders, row 3")


def test_a_header_of_two_words_over_a_date_and_a_time():
    [order] = imported("Order  Bin  Delivery Date\nSO-1   A-1  16.03.26 14:30").problem.orders
    assert order.due_time.ToJsonString() == "2026-03-16T13:30:00Z"
